// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ulam/ulam_code.h"

#include "permutations/permutation.h"
#include "support/positions.h"

namespace gr::permcode {
namespace {

code_properties properties_of(const ulam_promise& promise)
{
    code_properties properties;
    properties.spec = promise.spec;
    properties.length = promise.length;
    properties.distance = promise.distance;
    properties.metric = "Ulam";
    properties.corrects = promise.corrects;
    return properties;
}

//! Of a repeated symbol, no copy can be trusted to be the one that was sent.
std::vector<symbol> unrepeated(span<const symbol> received, int alphabet_size)
{
    std::vector<int> copies(alphabet_size);
    for (const symbol value : received)
        if (value != erasure)
            ++copies[value];
    std::vector<symbol> kept;
    std::copy_if(received.begin(), received.end(), std::back_inserter(kept),
                 [&](symbol value) { return value != erasure && copies[value] == 1; });
    return kept;
}

//! The fewest moves, deletions and insertions that turn the permutation `word` into
//! `received`, where an erasure may stand in for a deleted symbol.
int edits_between(span<const symbol> word, span<const symbol> received)
{
    const std::vector<int> places = positions_in(word);
    std::vector<bool> seen(word.size());
    increasing_run in_order;
    int repeats = 0;
    for (const symbol value : received) {
        if (value == erasure)
            continue;
        in_order.add(places[value]);
        repeats += seen[value];
        seen[value] = true;
    }
    const int length = int(word.size());
    const int insertions = std::max(repeats, int(received.size()) - length);
    return length - in_order.longest() + insertions;
}

} // namespace

ulam_promise corrects_moves(const spec_reader& spec, int length, int moves)
{
    const std::string corrects = moves == 0 ? "nothing"
                                 : moves == 1
                                     ? "1 move, deletion or insertion"
                                     : text(moves, " moves, deletions or insertions");
    return { spec.canonical(), length, 2 * moves + 1, moves, corrects };
}

ulam_code::ulam_code(const ulam_promise& promise, std::vector<int> radices)
    : numbered_code(properties_of(promise), mixed_radix(std::move(radices))),
      d_radius(promise.radius)
{
}

decode_status ulam_code::decode_block(span<const symbol> symbols, span<bit> bits) const
{
    if (symbols.size() > std::size_t(length()) + d_radius)
        return {};
    const std::vector<symbol> received = unrepeated(symbols, alphabet_size());
    if (int(received.size()) < length() - d_radius)
        return {};

    std::vector<int> digits(message().digits());
    std::vector<symbol> word(length());
    for (int attempt = 0; attempt < guesses(); ++attempt) {
        if (!guess(received, attempt, digits))
            continue;
        build(digits, word);
        if (const int edits = edits_between(word, symbols); edits <= d_radius)
            return { message().join(digits, bits), edits };
    }
    return {};
}

} // namespace gr::permcode
