// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decoding/column_reader.h"
#include "sweep/trials.h"

namespace gr::permcode {

//! The receiving end of the trials that yield a matrix. Cells are those of a whole chunk.
class cell_trial : public trial
{
protected:
    //! Refuses bad `lines`. Where they are jammed, hard decisions clear them first.
    cell_trial(const code::sptr& code,
               int chunk_slots,
               decisions kind,
               const matrix_impairments& lines = {},
               demap_rule rule = demap_rule::strongest);

    //! Slots whose cells stay in the first levels of the cache.
    static int cached_slots(const code& code);

    decisions kind() const { return d_kind; }
    int slots() const { return chunk_blocks() * tested().length(); }
    std::size_t cells() const { return std::size_t(slots()) * tested().alphabet_size(); }

    template <typename Cell>
    matrix_view<Cell> matrix_of(const std::vector<Cell>& cells) const
    {
        return { cells.data(), tested().alphabet_size(), slots() };
    }

    void decode_hard(const std::vector<float>& cells);
    //! The same for cells that are on above the usual threshold. For the papers'
    //! decoders, rows and columns that are wholly on are cleared, as Chee and Purkayastha
    //! do.
    void decode_on_off(std::vector<float>& cells);
    //! Soft decoding as a flowgraph does it, told neither levels nor interference.
    void decode_blindly(const std::vector<float>& energies);

private:
    decisions d_kind;
    column_reader d_reader;
    std::vector<symbol> d_decided;
};

} // namespace gr::permcode
