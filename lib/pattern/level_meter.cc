// SPDX-License-Identifier: GPL-3.0-or-later
#include "pattern/level_meter.h"

#include <algorithm>
#include <cmath>

namespace gr::permcode {
namespace {

//! A piece of this many slots stands out from its wrong places down to Es/N0 = -3 dB.
constexpr std::int64_t piece_slots = 192;
constexpr std::int64_t shortest_piece = 32;
//! Columns wait here for their blocks to be counted. This bounds them if none ever is.
constexpr std::size_t most_cells = 1 << 25;
constexpr double highest_ratio = 1e10; //!< of Eb to N0, for a signal with no noise
//! A row whose floor is this many times the usual one holds a strong carrier. That may
//! beat with the row's tone, so the row says nothing of the level.
constexpr double jammed_floor = 4;

double median(std::vector<double> values)
{
    std::sort(values.begin(), values.end());
    return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

} // namespace

level_meter::level_meter(code::sptr code)
    : d_code(std::move(code)), d_tones(d_code->alphabet_size()),
      d_reach(2 * d_code->length() + 16)
{
}

void level_meter::push(span<const float> columns)
{
    if (d_cells.size() > most_cells)
        drop_columns_before(d_first_column + columns_held() / 2);
    for (const float energy : columns)
        d_cells.push_back(std::isfinite(energy) ? energy : 0);
}

void level_meter::add(std::size_t level,
                      std::int64_t position,
                      span<const bit> bits,
                      std::int64_t index,
                      std::int64_t slipped)
{
    if (d_cells.empty())
        return;
    if (level != d_piece.level ||
        position != d_piece.position + slots() / d_code->length())
        measure_piece();
    if (d_piece.symbols.empty())
        d_piece = { level, position, index, slipped, {} };
    const std::vector<symbol> symbols = d_code->encode(bits);
    d_piece.symbols.insert(d_piece.symbols.end(), symbols.begin(), symbols.end());
    if (slots() >= piece_slots)
        measure_piece();
}

void level_meter::forget_before(std::int64_t index, std::int64_t slipped)
{
    if (index > d_piece.index + slots() / d_code->length())
        measure_piece(); // it can grow no more
    const auto [one, other] = d_piece.symbols.empty()
                                  ? likely_columns(index, slipped)
                                  : likely_columns(d_piece.index, d_piece.slipped);
    drop_columns_before(std::min(one, other) - d_reach);
}

void level_meter::end_run()
{
    measure_piece();
    if (d_previous && d_previous->follows_in_line)
        keep(*d_previous);
    d_previous.reset();
}

std::optional<double> level_meter::ebn0_db(std::size_t level) const
{
    if (level >= d_levels.size() || d_levels[level].blocks == 0)
        return {};
    // Row by row, so that a carrier passes neither for signal nor for noise.
    const sums& all = d_levels[level];
    std::vector<row_sums> rows;
    std::copy_if(all.rows.begin(), all.rows.end(), std::back_inserter(rows),
                 [](const row_sums& row) { return row.off_cells > 0; });
    if (rows.empty())
        return {};
    const double leak = leak_in(rows);
    std::vector<double> floors, noises;
    for (const row_sums& row : rows) {
        floors.push_back((row.off - leak * row.nearness) / row.off_cells);
        noises.push_back(floors.back() - carrier_in(row));
    }
    const double highest_floor = jammed_floor * std::abs(median(floors));
    double signal = 0, cells = 0;
    for (std::size_t i = 0; i < rows.size(); ++i)
        if (floors[i] <= highest_floor) {
            signal += rows[i].on - rows[i].on_cells * floors[i];
            cells += rows[i].on_cells;
        }
    if (!(signal > 0))
        return {};
    constexpr double all_nearness = M_PI * M_PI / 3; // summed over both sides of a tone
    const double bit_energy = (signal / cells + leak * all_nearness) *
                              double(all.tones_sent) /
                              double(all.blocks * d_code->message_bits());
    return 10 *
           std::log10(bit_energy / std::max(median(noises), bit_energy / highest_ratio));
}

//! The energy of a steady carrier, if one stands out. Noise alone varies by as much as
//! its mean, and a carrier adds more to the mean than to that.
double level_meter::carrier_in(const row_sums& row)
{
    const double mean = row.off / row.off_cells;
    const double squared_carrier = 2 * mean * mean - row.squared_off / row.off_cells;
    const double scatter = 2 * mean * mean / std::sqrt(row.off_cells);
    return squared_carrier > 3 * scatter ? std::sqrt(squared_carrier) : 0;
}

//! The energy that a tone leaks into the next row, which on a strong signal would pass
//! for noise. It is fitted by least squares, and is 0 unless it stands out.
double level_meter::leak_in(const std::vector<row_sums>& rows)
{
    double product = 0, spread = 0, variance = 0;
    for (const row_sums& row : rows) {
        const double mean = row.off / row.off_cells;
        const double own_spread =
            row.squared_nearness - row.nearness * row.nearness / row.off_cells;
        product += row.off_by_nearness - mean * row.nearness;
        spread += own_spread;
        variance += own_spread * mean * mean;
    }
    return spread > 1 && product > 2 * std::sqrt(variance) ? product / spread : 0;
}

std::int64_t level_meter::slots() const
{
    return std::int64_t(d_piece.symbols.size()) / d_code->tones_per_slot();
}

//! Resync counts slips in columns or in symbols, and its tags do not say which.
std::pair<std::int64_t, std::int64_t>
level_meter::likely_columns(std::int64_t index, std::int64_t slipped) const
{
    const std::int64_t column = index * d_code->length();
    return { column + slipped, column + slipped / d_code->tones_per_slot() };
}

std::optional<std::int64_t> level_meter::best_column() const
{
    const int width = d_code->tones_per_slot();
    const std::int64_t tried = std::min(slots(), piece_slots) * width;
    const std::int64_t last_start = d_first_column + columns_held() - slots();
    const auto slot_of = [width](std::int64_t i) { return width == 1 ? i : i / 2; };
    std::optional<std::int64_t> best;
    double best_energy = 0;
    const auto search_around = [&](std::int64_t middle) {
        for (std::int64_t column = std::max(middle - d_reach, d_first_column);
             column <= std::min(middle + d_reach, last_start); ++column) {
            const float* cells = &d_cells[(column - d_first_column) * d_tones];
            double energy = 0;
            for (std::int64_t i = 0; i < tried; ++i)
                if (d_piece.symbols[i] != erasure)
                    energy += cells[slot_of(i) * d_tones + d_piece.symbols[i]];
            if (energy > best_energy) {
                best_energy = energy;
                best = column;
            }
        }
    };
    const auto [one, other] = likely_columns(d_piece.index, d_piece.slipped);
    search_around(one);
    if (other != one)
        search_around(other);
    return best;
}

level_meter::sums level_meter::sums_from(std::int64_t column) const
{
    const std::size_t width = d_code->tones_per_slot();
    sums result{ std::vector<row_sums>(d_tones), slots() / d_code->length() };
    const float* cell = &d_cells[(column - d_first_column) * d_tones];
    for (std::size_t first = 0; first < d_piece.symbols.size(); first += width) {
        const symbol* slot = &d_piece.symbols[first];
        for (int tone = 0; tone < d_tones; ++tone, ++cell) {
            // A cell of two tones is left out: its energy depends on their phases.
            const auto sent = std::count(slot, slot + width, tone);
            row_sums& row = result.rows[tone];
            if (sent == 0) {
                double nearness = 0;
                for (const symbol other : span<const symbol>(slot, width))
                    nearness +=
                        other == erasure ? 0 : 1.0 / ((other - tone) * (other - tone));
                row.nearness += nearness;
                row.squared_nearness += nearness * nearness;
                row.off_by_nearness += nearness * *cell;
                row.off += *cell;
                row.squared_off += double(*cell) * *cell;
                ++row.off_cells;
            } else if (sent == 1) {
                row.on += *cell;
                ++row.on_cells;
            }
            result.tones_sent += sent;
        }
    }
    return result;
}

void level_meter::measure_piece()
{
    const auto column = slots() >= shortest_piece ? best_column() : std::nullopt;
    if (column) {
        const std::int64_t origin = *column - d_piece.position * d_code->length();
        const bool in_line = !d_previous || d_previous->origin == origin;
        if (d_previous && d_previous->follows_in_line && in_line)
            keep(*d_previous);
        d_previous = { d_piece.level, origin, in_line, sums_from(*column) };
    }
    d_piece.symbols.clear();
}

void level_meter::keep(const measured_piece& measured)
{
    if (d_levels.size() <= measured.level)
        d_levels.resize(measured.level + 1, { std::vector<row_sums>(d_tones) });
    sums& all = d_levels[measured.level];
    all.blocks += measured.cells.blocks;
    all.tones_sent += measured.cells.tones_sent;
    for (int tone = 0; tone < d_tones; ++tone)
        for (const auto field :
             { &row_sums::on_cells, &row_sums::on, &row_sums::off_cells, &row_sums::off,
               &row_sums::squared_off, &row_sums::nearness, &row_sums::squared_nearness,
               &row_sums::off_by_nearness })
            all.rows[tone].*field += measured.cells.rows[tone].*field;
}

//! Only once they are half of all, so that each cell is moved about once.
void level_meter::drop_columns_before(std::int64_t column)
{
    const std::int64_t held = columns_held();
    const std::int64_t dropped = std::min(column - d_first_column, held - 1);
    if (dropped <= 0 || dropped < held / 2)
        return;
    d_cells.erase(d_cells.begin(), d_cells.begin() + dropped * d_tones);
    d_first_column += dropped;
}

} // namespace gr::permcode
