// SPDX-License-Identifier: GPL-3.0-or-later
#include "matrices.h"

#include <gnuradio/permcode/digit_map.h>

namespace gr::permcode {
namespace {

array<symbol> one_word(const py::object& items)
{
    auto word = symbols_of(items);
    if (word.ndim() != 1)
        refuse("a map takes one word at a time, not the shape ", shape_of(word));
    return word;
}

array<digit> estimate(const digit_map& self,
                      const py::object& symbols,
                      int window,
                      const std::optional<array<float>>& reliabilities,
                      bool erasures_only)
{
    const vote_options options{ window,
                                reliabilities ? view_of(*reliabilities)
                                              : span<const float>(),
                                erasures_only };
    return to_array(self.estimate(view_of(one_word(symbols)), options));
}

} // namespace

void bind_digit_map(py::module& module)
{
    py::class_<digit_map, digit_map::sptr>(
        module, "digit_map",
        "A map from digits to permutations, to put an outer code of one's own on.\n\n"
        "Made by `swap_map` or `shift_map`.")
        .def_property_readonly("radix", &digit_map::radix, "The values of a digit, q.")
        .def_property_readonly("digits", &digit_map::digits, "Digits in a word, n.")
        .def_property_readonly("length", &digit_map::length,
                               "Slots in a word, and tones.")
        .def(
            "encode",
            [](const digit_map& self, const py::object& digits) {
                return to_array(self.encode(view_of(one_word(digits))));
            },
            "digits"_a, "The permutation that stands for the digits.")
        .def("estimate", &estimate, "symbols"_a, py::kw_only(), "window"_a = 0,
             "reliabilities"_a = py::none(), "erasures_only"_a = false,
             R"(The digits that received symbols suggest, with -1 for an erasure.

In the shift maps with q = 2 or 3, earlier symbols vote on each digit: all that are not
erased, or the latest `window` of them, or the one with the highest of `reliabilities`.
`erasures_only` trusts every unerased symbol: one votes, and symbol 0 settles all later
digits. The other maps have no vote.)")
        .def(
            "viterbi",
            [](const digit_map& self, const py::object& matrix) {
                return to_array(self.viterbi(real_matrix(matrix).view()).best);
            },
            "matrix"_a,
            "The digits of the best word in matrix[tone, slot].\n\n"
            "Exact, except for shift maps with q > 3, which use a beam search.")
        .def(
            "bcjr",
            [](const digit_map& self, const py::object& matrix) -> py::array {
                return to_matrix(self.bcjr(real_matrix(matrix).view()), self.radix())
                    .attr("T");
            },
            "matrix"_a,
            "At [i, v], the natural log of the probability that digit i is v.\n\n"
            "matrix[tone, slot] holds log-likelihood ratios. Exact, except for\n"
            "shift maps with q > 3, which use a beam search.");

    module.def("swap_map", &swap_map, "q"_a, "n"_a,
               "The map of n digits of radix q = 2**m to m*n + 1 symbols, by swaps.");
    module.def(
        "shift_map", &shift_map, "q"_a, "n"_a, "step"_a = 0,
        "The map of n digits of radix q to q + step*(n - 1) symbols, by shifts.\n\n"
        "A `step` of 0 stands for the paper's, the least with 2**step >= q.");
}

} // namespace gr::permcode
