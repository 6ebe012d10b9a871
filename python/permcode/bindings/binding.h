// SPDX-License-Identifier: GPL-3.0-or-later
// What the binding files share.
#pragma once

#include "support/require.h"

#include <gnuradio/permcode/types.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace gr::permcode {

namespace py = pybind11;
using namespace py::literals;

//! A contiguous NumPy array; anything that converts to one is accepted.
template <typename T>
using array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <typename T>
span<const T> view_of(const array<T>& items)
{
    return { items.data(), std::size_t(items.size()) };
}

template <typename T>
array<T> to_array(const std::vector<T>& items)
{
    return array<T>(py::ssize_t(items.size()), items.data());
}

} // namespace gr::permcode
