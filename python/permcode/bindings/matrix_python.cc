// SPDX-License-Identifier: GPL-3.0-or-later
// What works on the time-frequency matrix, outside the decoders.
#include "binding.h"

#include <gnuradio/permcode/demapper.h>
#include <gnuradio/permcode/likelihood.h>

namespace gr::permcode {
namespace {

//! matrix[tone, slot], stored one slot after another.
using float_matrix = py::array_t<float, py::array::f_style | py::array::forcecast>;

soft_matrix matrix_of(const float_matrix& matrix)
{
    require(matrix.ndim() == 2, "a matrix has 2 dimensions, [tone, slot], not ",
            matrix.ndim());
    return { matrix.data(), int(matrix.shape(0)), int(matrix.shape(1)) };
}

demap_rule rule_named(const std::string& name)
{
    if (name == "strongest")
        return demap_rule::strongest;
    if (name == "single")
        return demap_rule::single;
    require(name == "swap", "rule must be one of strongest, single, swap, not \"", name,
            "\"");
    return demap_rule::swap;
}

void bind_demapper(py::module& module)
{
    module.def(
        "demap",
        [](const code& code, const float_matrix& matrix, const std::string& rule,
           float threshold, bool clear_stuck) {
            return to_array(
                demap(code, matrix_of(matrix), rule_named(rule), threshold, clear_stuck));
        },
        "code"_a, "matrix"_a, "rule"_a = "strongest", "threshold"_a = default_threshold,
        "clear_stuck"_a = false,
        R"(Hard decisions on matrix[tone, slot]: symbols, with -1 for an erasure.

A cell above `threshold` is on. The rules:
  strongest  the strongest tone; an erasure if two share first place
  single     the one tone that is on; an erasure if none or several are
  swap       in slot i of a word, tone i + 1 if it is on, else the strongest lower
             tone that is on, else an erasure
`clear_stuck` first switches off each row and column of a word that has at least three
quarters of its cells on.)");

    py::class_<demapper, gr::block, gr::basic_block, demapper::sptr>(
        module, "demapper",
        "Block: columns of energies to symbols, and optionally to on/off columns.\n\n"
        "The arguments are those of `demap`.")
        .def(py::init([](const code::sptr& code, const std::string& rule, float threshold,
                         bool clear_stuck) {
                 return demapper::make(code, rule_named(rule), threshold, clear_stuck);
             }),
             "code"_a, "rule"_a = "strongest", "threshold"_a = default_threshold,
             "clear_stuck"_a = false)
        .def("threshold", &demapper::threshold, "The level above which a cell is on.")
        .def("set_threshold", &demapper::set_threshold, "threshold"_a,
             "Changes the level above which a cell is on.")
        .def("invalid_columns", &demapper::invalid_columns,
             "Columns erased so far because they held NaN or +infinity.");
}

void bind_likelihood(py::module& module)
{
    module.def(
        "log_likelihood_ratios",
        [](const float_matrix& energies, std::optional<double> signal,
           std::optional<double> noise) {
            const auto matrix = matrix_of(energies);
            return float_matrix({ matrix.tones, matrix.slots },
                                log_likelihood_ratios(matrix, signal, noise).data());
        },
        "energies"_a, "signal"_a = py::none(), "noise"_a = py::none(),
        R"(From energies[tone, slot], the log-likelihood ratio that each cell is on.

`signal` is the energy of a cell with a tone and no noise, and `noise` the mean energy of
a cell with no tone. One that is not given is estimated from the matrix. An energy that
is NaN, infinite or negative gives 0.)");
}

} // namespace

void bind_matrix(py::module& module)
{
    bind_demapper(module);
    bind_likelihood(module);
}

} // namespace gr::permcode
