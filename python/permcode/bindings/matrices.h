// SPDX-License-Identifier: GPL-3.0-or-later
// One real matrix[tone, slot], to and from Python.
#pragma once

#include "arrays.h"

namespace gr::permcode {

class real_matrix
{
public:
    explicit real_matrix(const py::handle& items)
    {
        const py::array matrix = numbers_of(items, "a matrix");
        require(matrix.dtype().kind() != 'c',
                "a matrix must be real here; take the energies, abs(cells)**2");
        if (matrix.ndim() != 2)
            refuse("a matrix has 2 dimensions, [tone, slot], not the shape ",
                   shape_of(matrix));
        d_columns = columns_of<float>(matrix);
    }

    soft_matrix view() const
    {
        return { d_columns.data(), int(d_columns.shape(1)), int(d_columns.shape(0)) };
    }

private:
    array<float> d_columns;
};

//! `cells` holds one column of `rows` after another.
inline py::array to_matrix(const std::vector<float>& cells, int rows)
{
    const auto columns = py::ssize_t(cells.size()) / std::max(rows, 1);
    return py::array_t<float, py::array::f_style>({ py::ssize_t(rows), columns },
                                                  cells.data());
}

} // namespace gr::permcode
