// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoding/chance.h"

#include "support/median.h"

#include <cmath>
#include <numeric>

namespace gr::permcode {
namespace {

//! The share of columns that an impulse may have spoilt. It bounds what one can cost.
constexpr double outlier_share = 0.05;
//! A row that scatters more than this many times the usual holds a carrier.
constexpr float widest_row = 2;

//! The evidence in how often a block has the strongest tone of its slot.
double evidence_of_count(soft_matrix matrix, int overruled)
{
    const double wrong = double(overruled) / matrix.slots;
    const double gain = (1 - wrong) * matrix.tones;
    if (gain <= 1)
        return 0;
    return (matrix.slots - overruled) * std::log2(gain) +
           overruled * std::log2(wrong / (1 - 1. / matrix.tones));
}

//! Gives every row the median 0, and quietens those that carriers hold. Only
//! permutations allow this, since each meets every row equally often.
void even_out_rows(span<float> cells, int tones)
{
    std::vector<float> row(cells.size() / tones), medians, spreads;
    const auto median = row.begin() + std::ptrdiff_t(row.size() / 2);
    const auto quartile = row.begin() + std::ptrdiff_t(row.size() / 4);
    for (int tone = 0; tone < tones; ++tone) {
        for (std::size_t slot = 0; slot < row.size(); ++slot)
            row[slot] = cells[slot * tones + tone];
        std::nth_element(row.begin(), median, row.end());
        std::nth_element(row.begin(), quartile, median);
        medians.push_back(*median);
        spreads.push_back(*median - *quartile);
    }
    const float widest = widest_row * median_in_place(row = spreads);
    for (int tone = 0; tone < tones; ++tone) {
        const float scale = spreads[tone] > widest ? widest / spreads[tone] : 1;
        for (std::size_t i = tone; i < cells.size(); i += tones)
            cells[i] = (cells[i] - medians[tone]) * scale;
    }
}

//! Calls `visit(column, cell)` for each tone that `block` sends. A slot may have two.
template <typename Visit>
void for_sent_cells(soft_matrix matrix, span<const symbol> block, Visit visit)
{
    for (std::size_t i = 0; i < block.size(); ++i) {
        const auto column =
            matrix.columns(int(i * matrix.slots / block.size()), 1).flat();
        if (block[i] != erasure)
            visit(column, column[block[i]]);
    }
}

//! How far a cell of `block` usually stands above the mean of its column.
float usual_lead(soft_matrix matrix, span<const symbol> block)
{
    std::vector<float> leads;
    for_sent_cells(matrix, block, [&](span<const float> column, float sent) {
        const double mean =
            std::accumulate(column.begin(), column.end(), 0.) / matrix.tones;
        leads.push_back(float(sent - mean));
    });
    return median_in_place(leads);
}

//! log2 of how much likelier `block` is than random tones, if the cells times `scale`
//! are log-likelihoods.
double evidence_of_cells(soft_matrix matrix, span<const symbol> block, float scale)
{
    double evidence = 0;
    for_sent_cells(matrix, block, [&](span<const float> column, float sent) {
        const float top = *std::max_element(column.begin(), column.end());
        float total = 0;
        for (const float cell : column)
            total += std::exp((cell - top) * scale);
        const double share = std::exp((sent - top) * scale) / total;
        evidence += std::log2((1 - outlier_share) * share * matrix.tones + outlier_share);
    });
    return evidence;
}

} // namespace

bool fits_by_chance(const code& code,
                    soft_matrix matrix,
                    span<const bit> bits,
                    int overruled)
{
    // Counting settles nearly every block at a level where the code is of use.
    if (code.tones_per_slot() == 1 &&
        evidence_of_count(matrix, overruled) > code.message_bits())
        return false;

    std::vector<float> cells(matrix.flat().begin(), matrix.flat().end());
    if (code.sends_permutations())
        even_out_rows(cells, matrix.tones);
    matrix.cells = cells.data();
    const std::vector<symbol> block = code.encode(bits);
    const float lead = usual_lead(matrix, block);
    // The cells' unit is unknown, so several values in nats are tried for that lead.
    for (const float nats : { 4.F, 2.5F, 6.5F, 1.5F, 11.F })
        if (lead > 0 &&
            evidence_of_cells(matrix, block, nats / lead) > code.message_bits())
            return false;
    return true;
}

} // namespace gr::permcode
