// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/maps/convolutional.h"

#include <algorithm>
#include <charconv>
#include <limits>
#include <map>

namespace gr::permcode {
namespace {

//! Found by a random search for the greatest free distance after the swap map, then for
//! the fewest near neighbours. They define the codes, and must not change.
std::string default_generators(int tones, int inputs, int constraint_length)
{
    // By tones and inputs, then by constraint length from inputs + 1 to 7.
    static const std::map<std::pair<int, int>, std::vector<const char*>> table = {
        { { 3, 1 }, { "3/2", "7/5", "17/15", "31/27", "73/45", "171/133" } },
        { { 4, 1 },
          { "3/3/1", "7/7/5", "17/15/13", "37/33/25", "75/53/47", "175/133/117" } },
        { { 5, 1 },
          { "3/3/3/1", "7/7/7/5", "17/15/13/13", "37/35/33/25", "77/73/65/55",
            "177/165/133/115" } },
        { { 6, 1 },
          { "3/3/3/3/1", "7/7/7/5/5", "17/17/15/13/13", "37/35/33/27/25",
            "77/67/57/55/53", "171/167/155/137/125" } },
        { { 7, 1 },
          { "3/3/3/3/3/1", "7/7/7/7/5/5", "17/17/15/15/13/13", "37/35/33/27/27/25",
            "77/67/65/57/55/53", "177/173/155/135/127/115" } },
        { { 8, 1 },
          { "3/3/3/3/3/3/2", "7/7/7/7/7/5/5", "17/17/15/15/15/13/13",
            "37/37/33/33/27/25/25", "77/75/73/67/55/55/45",
            "175/173/153/151/135/127/117" } },
        { { 4, 2 }, { "17/15/6", "37/22/13", "75/46/27", "155/132/77", "332/227/157" } },
        { { 5, 2 },
          { "15/13/12/5", "36/32/23/17", "76/53/35/31", "177/156/111/53",
            "373/267/205/146" } },
        { { 6, 2 },
          { "17/15/13/12/5", "35/33/23/16/12", "71/65/52/37/33", "177/152/113/71/66",
            "372/267/237/155/126" } },
        { { 7, 2 },
          { "17/16/12/11/7/5", "37/32/26/22/17/13", "76/72/55/45/33/27",
            "162/153/132/115/76/57", "373/367/265/226/172/151" } },
        { { 8, 2 },
          { "17/15/13/12/11/7/6", "37/35/32/26/17/16/13", "76/65/55/52/47/33/27",
            "172/156/126/111/77/67/53", "371/335/276/253/232/145/127" } },
        { { 5, 3 },
          { "72/65/34/13", "173/155/122/74", "357/252/141/74", "725/616/542/373" } },
        { { 6, 3 },
          { "71/64/43/35/26", "165/123/74/52/36", "362/254/177/106/45",
            "751/613/475/336/227" } },
        { { 7, 3 },
          { "73/62/51/45/37/16", "167/143/132/74/45/26", "356/274/233/145/137/55",
            "754/667/551/422/316/123" } },
        { { 8, 3 },
          { "73/66/52/44/31/25/17", "167/142/135/124/76/57/23",
            "346/323/274/254/167/105/56", "734/625/513/461/457/376/212" } },
    };
    return table.at({ tones, inputs }).at(constraint_length - inputs - 1);
}

//! Nothing unless `words` is octal numbers from 1 to `highest`, with slashes between.
std::vector<int> parse_generators(const std::string& words, int highest)
{
    std::vector<int> generators;
    const char* const end = words.data() + words.size();
    for (const char* next = words.data();; ++next) {
        int value = 0;
        next = std::from_chars(next, end, value, 8).ptr;
        if (value < 1 || value > highest || (next != end && *next != '/'))
            return {};
        generators.push_back(value);
        if (next == end)
            return generators;
    }
}

} // namespace

convolutional convolutional::read(spec_reader& spec, int outputs)
{
    convolutional code;
    code.inputs = spec.integer("k", 1, std::min(3, outputs - 1), 1);
    code.memory = spec.integer("K", code.inputs + 1, 7, 7) - 1;
    const auto words =
        spec.has("generators")
            ? spec.verbatim("generators")
            : default_generators(outputs + 1, code.inputs, code.memory + 1);
    code.generators = parse_generators(words, code.registers() - 1);
    spec.check(int(code.generators.size()) == outputs, "generators must be ", outputs,
               " octal numbers of 1 to ", code.memory + code.inputs, " bits, such as ",
               default_generators(outputs + 1, code.inputs, code.memory + 1), ", not \"",
               words, "\"");
    spec.check(code.mapped_free_distance() > 0, "the generators ", words,
               " give two messages the same block");
    return code;
}

std::vector<digit> convolutional::output(int contents) const
{
    std::vector<digit> bits;
    bits.reserve(generators.size());
    for (const int taps : generators)
        bits.push_back(digit(__builtin_parity(contents & taps)));
    return bits;
}

int convolutional::mapped_free_distance() const
{
    // Bellman-Ford, over the paths that leave state 0 with their first input.
    std::vector<int> reach(states(), std::numeric_limits<int>::max() / 2);
    for (bool improved = true; improved;) {
        improved = false;
        for (int contents = 1; contents < registers(); ++contents) {
            const auto bits = output(contents);
            const int weight = int(std::count(bits.begin(), bits.end(), 1));
            const int from = contents % states();
            const int distance = (from == 0 ? 0 : reach[from]) + weight + (weight > 0);
            if (distance < reach[contents >> inputs]) {
                reach[contents >> inputs] = distance;
                improved = true;
            }
        }
    }
    return reach[0];
}

} // namespace gr::permcode
