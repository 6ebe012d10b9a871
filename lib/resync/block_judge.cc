// SPDX-License-Identifier: GPL-3.0-or-later
#include "resync/block_judge.h"

#include "codes/codebook.h"
#include "resync/slipped_block.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::permcode {
namespace {

//! In longer blocks, trying each place for a slip is too slow to do at every candidate
//! boundary. There the neighbours show where a block ends.
constexpr int longest_realigned = 16;

constexpr int many_tones = 24;
constexpr float most_wrong = 0.6F; //!< share of the columns; noise leaves more

int slip_limit(const code& code, int nominal)
{
    const int correctable =
        code.properties().metric == "Ulam" ? code.properties().distance - 1 : 0;
    return std::min(std::clamp(correctable, 2, 8), nominal / 2);
}

//! How far the strongest tone stands above the others, on average: about the shortfall
//! that one wrong symbol causes.
float contrast_of(soft_matrix columns)
{
    float sum = 0;
    for (int slot = 0; slot < columns.slots; ++slot) {
        const float* first = columns.column(slot);
        const float* end = first + columns.tones;
        const float lead = *std::max_element(first, end) * float(columns.tones) -
                           std::accumulate(first, end, 0.F);
        sum += std::isfinite(lead) ? lead : 0;
    }
    return sum / float(columns.slots * (columns.tones - 1));
}

} // namespace

block_judge::block_judge(code::sptr code, bool soft, bool strict)
    : d_code(std::move(code)), d_soft(soft), d_strict(strict),
      d_realigns(!strict && d_code->length() <= longest_realigned),
      d_nominal(soft ? d_code->length() : d_code->block_symbols()),
      d_largest_slip(strict ? 1 : slip_limit(*d_code, d_nominal)),
      d_failure_cost(std::max(4.F, float(d_nominal) / 4)), d_bits(d_code->message_bits())
{
}

// A misplaced block may still fit a listed code, a dense one, one that corrects moves, or
// one of several words. In the others, a third of its columns or more are wrong.
float block_judge::sure_cost() const
{
    const code& code = *d_code;
    const bool is_one_long_word = code.sends_permutations() &&
                                  code.length() == code.alphabet_size() &&
                                  code.length() >= many_tones;
    if (!d_soft || !is_one_long_word || can_be_listed(code) ||
        code.message_bits() > code.length() || code.properties().metric == "Ulam")
        return 0;
    return discounted(float(d_nominal) / 3);
}

float block_judge::cost(const stream_window& window, int start, int length)
{
    const int slip = std::abs(length - d_nominal);
    const int width = d_soft ? d_code->tones_per_slot() : 1;
    const float cost =
        d_soft && !d_strict && slip <= (d_realigns ? 1 : 0)
            ? soft_cost(window.columns.columns(start, length)) + float(slip)
            : hard_cost(window.symbols.subspan(start * width, length * width));
    return cost < d_failure_cost ? std::max(cost, float(slip)) : d_failure_cost;
}

void block_judge::discount_weak_blocks(soft_matrix beside)
{
    d_least_contrast = beside.slots > 0 ? contrast_of(beside) / 2 : 0;
}

float block_judge::hard_cost(span<const symbol> symbols)
{
    // An ambiguous block is priced as if it were decoded. Avoiding it would only lead to
    // a worse cut that decodes, and so to a guess that passes for good data.
    const float repaired = (d_realigns ? fit_symbols(*d_code, symbols, d_bits)
                                       : fit_of(d_code->decode(symbols, d_bits)))
                               .shortfall;
    const bool whole = int(symbols.size()) == d_code->block_symbols();
    if (d_strict && whole && repaired > 0)
        return d_failure_cost;
    // As in a decoder, an erasure weighs half as much as an error.
    const auto erased = std::count_if(symbols.begin(), symbols.end(), [&](symbol value) {
        return value < 0 || value >= d_code->alphabet_size();
    });
    return repaired - 0.5F * std::min(float(erased), repaired);
}

float block_judge::soft_cost(soft_matrix columns)
{
    const float contrast = std::max(contrast_of(columns), d_least_contrast);
    if (!(contrast > 0))
        return d_failure_cost;
    const float cost = fit_columns(*d_code, columns, d_bits).shortfall / contrast;
    if (columns.tones < many_tones || cost > most_wrong * float(d_nominal))
        return cost;
    return discounted(cost);
}

// Many tones can be decoded even where the strongest of most columns is wrong. Such a
// block must still cost less than a failed one, or its place would never be found.
float block_judge::discounted(float cost) const
{
    return std::min(cost, d_failure_cost / 2 + cost / 8);
}

} // namespace gr::permcode
