// SPDX-License-Identifier: GPL-3.0-or-later
#include "pattern/pattern_search.h"

#include "support/bits.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace gr::permcode {
namespace {

//! A longer key has fewer false positions to try, but is whole less often on a bad link.
constexpr int least_key_bits = 12;
constexpr float usual_patience = 6;

} // namespace

pattern_search::pattern_search(int block_bits)
    : d_endless(block_bits),
      d_key_labels(ceil_div(least_key_bits, d_endless.label_bits())),
      d_key_starts((std::size_t(1) << d_key_labels * d_endless.label_bits()) + 1),
      d_positions(test_pattern::period / 2)
{
    std::vector<std::uint32_t> keys(d_positions.size());
    const std::size_t key_count = d_key_starts.size() - 1;
    std::uint32_t key = 0;
    for (std::size_t half = 0; half < keys.size(); ++half) {
        key = (key << d_endless.label_bits() | d_endless.plain_label(2 * long(half))) %
              key_count;
        keys[half] = key;
        ++d_key_starts[key];
    }
    std::partial_sum(d_key_starts.begin(), d_key_starts.end(), d_key_starts.begin());
    for (std::size_t half = 0; half < keys.size(); ++half)
        d_positions[--d_key_starts[keys[half]]] = 2 * half;
}

std::optional<pattern_search::finding>
pattern_search::find(const heard_blocks& heard) const
{
    const std::int64_t newest = heard.end() - 1;
    std::uint32_t key = 0;
    for (std::int64_t index = newest - 2L * (d_key_labels - 1); index <= newest;
         index += 2) {
        if (index < heard.first() || !heard[index].ok)
            return {};
        key = key << d_endless.label_bits() | heard[index].label;
    }

    for (std::size_t i = d_key_starts[key]; i < d_key_starts[key + 1]; ++i) {
        const std::int64_t offset = d_positions[i] - newest;
        if (fit_back(heard, offset, usual_patience).evidence <
            test_pattern::evidence_to_find)
            continue;
        const std::int64_t first = fit_back(heard, offset, HUGE_VALF).first;
        return finding{ offset, first, read_note(heard, first, offset) };
    }
    return {};
}

pattern_search::fit pattern_search::fit_back(const heard_blocks& heard,
                                             std::int64_t offset,
                                             float patience) const
{
    fit best{ 0, heard.end() - 1 };
    float sum = 0;
    for (std::int64_t index = best.first;
         index >= heard.first() && sum > best.evidence - patience; index -= 2) {
        sum += heard[index].evidence(d_endless, index + offset);
        if (sum > best.evidence)
            best = { sum, index };
    }
    return best;
}

std::optional<test_pattern> pattern_search::read_note(const heard_blocks& heard,
                                                      std::int64_t first,
                                                      std::int64_t offset) const
{
    std::vector<std::map<unsigned, int>> votes(d_endless.note_digits());
    std::vector<unsigned> digits(votes.size());
    for (std::int64_t index = first + 1; index < heard.end(); index += 2) {
        if (!heard[index].ok)
            continue;
        const int place = d_endless.digit_at(index + offset);
        const unsigned digit = heard[index].label ^ d_endless.plain_label(index + offset);
        const int count = ++votes[place][digit];
        if (count > votes[place][digits[place]])
            digits[place] = digit;
    }
    return d_endless.noted_in(digits);
}

} // namespace gr::permcode
