// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/permcode/code.h>

namespace gr::permcode {

void bind_code(py::module& module)
{
    py::class_<code, code::sptr>(module, "code", "A block code from bits to tones.")
        .def_property_readonly("spec", &code::spec)
        .def_property_readonly("message_bits", &code::message_bits)
        .def_property_readonly("length", &code::length)
        .def_property_readonly("alphabet_size", &code::alphabet_size)
        .def_property_readonly("tones_per_slot", &code::tones_per_slot);
    module.def("make_code", &make_code, "spec"_a,
               "Makes the code named 'family:key=value,...'.");
}

} // namespace gr::permcode
