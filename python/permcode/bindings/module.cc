// SPDX-License-Identifier: GPL-3.0-or-later
#include <pybind11/pybind11.h>

namespace gr::permcode {
#define BINDER(bind) void bind(pybind11::module& module);
#include "binder_list.inc"
#undef BINDER
} // namespace gr::permcode

PYBIND11_MODULE(permcode_python, module)
{
    pybind11::module::import("gnuradio.gr"); // registers the blocks' base classes
    module.attr("__version__") = PERMCODE_VERSION;

#define BINDER(bind) gr::permcode::bind(module);
#include "binder_list.inc"
#undef BINDER
}
