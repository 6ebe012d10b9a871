// SPDX-License-Identifier: GPL-3.0-or-later
// Checked conversions between Python's arrays and the library's bits, symbols and cells.
#pragma once

#include "binding.h"

#include <gnuradio/permcode/code.h>

namespace gr::permcode {

//! `items` as an array of numbers, of any shape. `what` names it in a refusal.
py::array numbers_of(const py::handle& items, const char* what);

//! Refuses any value but 0 and 1.
array<bit> bits_of(const py::handle& items);

//! Whole numbers of any width. NaN, and what no symbol can hold, become erasures.
array<symbol> symbols_of(const py::handle& items);

//! `matrix[..., tone, slot]` laid out as the library has it: `[..., slot, tone]`.
template <typename Cell>
array<Cell> columns_of(const py::array& matrix)
{
    return array<Cell>(matrix.attr("swapaxes")(-1, -2));
}

//! "(2, 3)".
std::string shape_of(const py::array& items);

//! decode_result as Python sees it: the fields of one block, or arrays of them.
struct python_result {
    static python_result of_batch(span<const decode_status> statuses, py::object bits);

    py::object ok;
    py::object bits;
    py::object corrected;
    py::object reliability;
};

} // namespace gr::permcode
