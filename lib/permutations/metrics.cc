// SPDX-License-Identifier: GPL-3.0-or-later
#include "permutations/permutation.h"
#include "support/names.h"
#include "support/positions.h"
#include "support/require.h"

#include <gnuradio/permcode/limits.h>
#include <gnuradio/permcode/metrics.h>

#include <limits>
#include <numeric>

namespace gr::permcode {
namespace {

void require_equal_lengths(const sequence& a, const sequence& b)
{
    require(a.size() == b.size(), "the words must have one length, not ", a.size(),
            " and ", b.size());
}

//! Where each entry of `a` stands in `b`: the identity if they are equal.
sequence relative(const sequence& a, const sequence& b)
{
    sequence places = positions_in(a);
    const sequence in_b = positions_in(b);
    require_equal_lengths(a, b);
    std::transform(a.begin(), a.end(), places.begin(), [&](int x) { return in_b[x]; });
    return places;
}

/*
 * Draw each symbol at (place in a, place in b). Two words can meet if a rising staircase
 * parts the symbols that a moves (above it) from those that b moves (below it); a symbol
 * on the staircase stays still in both. Going through the columns, fewest[height][k] is
 * the fewest moves of b when a makes at most k and the staircase is no higher than that.
 */
int moves_to_meet(const sequence& places, int most)
{
    using count = std::int16_t;
    constexpr count impossible = std::numeric_limits<count>::max() / 2;
    const int length = int(places.size());
    std::vector<std::vector<count>> fewest(length + 1, std::vector<count>(most + 1));
    for (const int place : places) {
        const std::vector<count>& through_symbol = fewest[place];
        for (int height = place + 1; height <= length; ++height)
            std::transform(
                fewest[height].begin(), fewest[height].end(), through_symbol.begin(),
                fewest[height].begin(),
                [](count below, count on) { return std::min(count(below + 1), on); });
        for (int height = 0; height <= place; ++height) {
            fewest[height].pop_back();
            fewest[height].insert(fewest[height].begin(), impossible);
        }
    }
    int moves = 0;
    while (fewest[length][moves] > moves)
        ++moves;
    return moves;
}

using distance_function = std::int64_t (*)(const sequence&, const sequence&);

distance_function metric_named(const std::string& wanted)
{
    static const std::vector<std::pair<std::string, distance_function>> metrics = {
        { "hamming", hamming_distance },
        { "kendall", kendall_distance },
        { "cayley", cayley_distance },
        { "ulam", ulam_distance },
        { "levenshtein", levenshtein_distance },
        { "right-translocation", right_translocation_distance },
    };
    std::vector<std::string> names;
    for (const auto& [name, distance] : metrics) {
        if (name == lower_case(wanted))
            return distance;
        names.push_back(name);
    }
    refuse("the metric must be one of ", listed(names), ", not \"", wanted, "\"");
}

} // namespace

std::int64_t hamming_distance(const sequence& a, const sequence& b)
{
    require_equal_lengths(a, b);
    return std::inner_product(a.begin(), a.end(), b.begin(), 0, std::plus<>(),
                              std::not_equal_to<>());
}

std::int64_t kendall_distance(const sequence& a, const sequence& b)
{
    const int length = int(a.size());
    std::vector<int> seen(length + 1); // a Fenwick tree, indexed from the highest place
    std::int64_t inversions = 0;
    for (const int place : relative(a, b)) {
        for (int node = length - place; node > 0; node &= node - 1)
            inversions += seen[node];
        for (int node = length - place; node <= length; node += node & -node)
            ++seen[node];
    }
    return inversions;
}

std::int64_t cayley_distance(const sequence& a, const sequence& b)
{
    return exchanges_to_sort(relative(a, b));
}

std::int64_t ulam_distance(const sequence& a, const sequence& b)
{
    increasing_run common;
    for (const int place : relative(a, b))
        common.add(place);
    return int(a.size()) - common.longest();
}

// Hunt and Szymanski's method, whose work follows the pairs of equal symbols.
std::int64_t levenshtein_distance(const sequence& a, const sequence& b)
{
    sequence places(b.size()); // by symbol, and for each symbol falling
    std::iota(places.rbegin(), places.rend(), 0);
    std::stable_sort(places.begin(), places.end(),
                     [&](int left, int right) { return b[left] < b[right]; });
    const auto places_of = [&](int value) {
        const auto first = std::partition_point(places.begin(), places.end(),
                                                [&](int i) { return b[i] < value; });
        return std::pair(first, std::partition_point(first, places.end(), [&](int i) {
                             return b[i] == value;
                         }));
    };
    std::int64_t matches = 0;
    for (const int value : a) {
        const auto [first, last] = places_of(value);
        matches += last - first;
    }
    require(matches <= limits::equal_pairs, "the sequences have more than ",
            limits::equal_pairs, " pairs of equal symbols, which is the limit");

    increasing_run common;
    for (const int value : a)
        for (auto [place, last] = places_of(value); place != last; ++place)
            common.add(*place);
    return std::int64_t(a.size() + b.size()) - 2 * common.longest();
}

std::int64_t right_moves(const sequence& a, const sequence& b)
{
    const sequence places = relative(a, b);
    int moves = 0;
    int earliest = int(places.size());
    for (auto place = places.rbegin(); place != places.rend(); ++place) {
        moves += *place > earliest;
        earliest = std::min(earliest, *place);
    }
    return moves;
}

std::int64_t right_translocation_distance(const sequence& a, const sequence& b)
{
    require(a.size() <= limits::right_translocation_length,
            "the right-translocation distance takes words of at most ",
            limits::right_translocation_length, " symbols, not ", a.size());
    return 2 * moves_to_meet(relative(a, b), int(ulam_distance(a, b)));
}

std::int64_t minimum_distance(const std::vector<sequence>& words,
                              const std::string& metric,
                              const std::function<void()>& poll)
{
    const auto distance = metric_named(metric);
    require(words.size() >= 2 && words.size() <= limits::compared_words,
            "a minimum distance takes from 2 to ", limits::compared_words, " words, not ",
            words.size());
    auto least = std::numeric_limits<std::int64_t>::max();
    for (std::size_t i = 1; i < words.size(); ++i) {
        for (std::size_t j = 0; j < i; ++j)
            least = std::min(least, distance(words[j], words[i]));
        if (poll)
            poll();
    }
    return least;
}

sequence apply_move(sequence word, int source, int target)
{
    const int length = int(word.size());
    for (const int position : { source, target })
        require(position >= 0 && position < length, "position ", position,
                " is outside a word of ", length, " symbols");
    const int value = word[source];
    word.erase(word.begin() + source);
    word.insert(word.begin() + target, value);
    return word;
}

int parity(const sequence& word) { return exchanges_to_sort(positions_in(word)) % 2; }

} // namespace gr::permcode
