// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/permcode/code.h>

#include <optional>

namespace gr::permcode {

/*!
 * Measures Eb/N0 from columns of energies whose blocks are known: the cells that were
 * not sent hold noise, and the others signal and noise. No decision of a decoder takes
 * part, so the result has no bias where most decisions are wrong.
 *
 * The blocks are laid on the columns in pieces, each where it fits best. A piece counts
 * only if its neighbours lie in line with it, which leaves out slips and dropouts.
 */
class level_meter
{
public:
    explicit level_meter(code::sptr code);

    void push(span<const float> columns);

    //! Tells of a block that was sent: the one at `position` in its run, which was heard
    //! as the block at `index`, after resync had found `slipped` items gained.
    void add(std::size_t level,
             std::int64_t position,
             span<const bit> bits,
             std::int64_t index,
             std::int64_t slipped);
    //! No block before this one will be added.
    void forget_before(std::int64_t index, std::int64_t slipped);
    //! Measures what has been added. What follows is of another run.
    void end_run();

    std::optional<double> ebn0_db(std::size_t level) const;

private:
    //! A cell's `nearness` to the tones sent is in proportion to what a tuning error
    //! leaks into it: 1 / distance^2.
    struct row_sums {
        double on_cells = 0, on = 0;
        double off_cells = 0, off = 0, squared_off = 0;
        double nearness = 0, squared_nearness = 0, off_by_nearness = 0;
    };
    struct sums {
        std::vector<row_sums> rows;
        std::int64_t blocks = 0;
        std::int64_t tones_sent = 0;
    };
    struct piece {
        std::size_t level = 0;
        std::int64_t position = 0, index = 0, slipped = 0; //!< of its first block
        std::vector<symbol> symbols;
    };
    struct measured_piece {
        std::size_t level;
        std::int64_t origin; //!< the column at which the run would have begun
        bool follows_in_line;
        sums cells;
    };

    static double carrier_in(const row_sums& row);
    static double leak_in(const std::vector<row_sums>& rows);
    std::int64_t slots() const; //!< of the piece
    std::int64_t columns_held() const { return std::int64_t(d_cells.size()) / d_tones; }
    std::pair<std::int64_t, std::int64_t> likely_columns(std::int64_t index,
                                                         std::int64_t slipped) const;
    std::optional<std::int64_t> best_column() const;
    sums sums_from(std::int64_t column) const;
    void measure_piece();
    void keep(const measured_piece& measured);
    void drop_columns_before(std::int64_t column);

    code::sptr d_code;
    int d_tones;
    std::int64_t d_reach; //!< columns by which a piece may lie from where it is expected
    std::vector<float> d_cells;
    std::int64_t d_first_column = 0; //!< of d_cells
    piece d_piece;
    std::optional<measured_piece> d_previous;
    std::vector<sums> d_levels;
};

} // namespace gr::permcode
