// SPDX-License-Identifier: GPL-3.0-or-later
#include "batches.h"

#include <gnuradio/permcode/digit_map.h>

namespace gr::permcode {
namespace {

template <typename T>
void copy_to(const std::vector<T>& items, span<T> row)
{
    std::copy(items.begin(), items.end(), row.begin());
}

array<symbol> encode_digits(const digit_map& self, const py::object& items)
{
    const auto digits = symbols_of(items);
    const batch input(digits, 1, "digits");
    return input.each<symbol>({ self.length() }, [&](py::ssize_t word, span<symbol> row) {
        copy_to(self.encode(input.part(view_of(digits), word)), row);
    });
}

array<digit> estimate(const digit_map& self,
                      const py::object& items,
                      int window,
                      const std::optional<array<float>>& reliabilities,
                      bool erasures_only)
{
    const auto symbols = symbols_of(items);
    const batch input(symbols, 1, "symbols");
    const auto trust = reliabilities ? view_of(*reliabilities) : span<const float>();
    require(input.single || !reliabilities || reliabilities->size() == symbols.size(),
            "a batch needs one of `reliabilities` for each symbol");
    return input.each<digit>({ self.digits() }, [&](py::ssize_t word, span<digit> row) {
        const vote_options options{ window, input.part(trust, word), erasures_only };
        copy_to(self.estimate(input.part(view_of(symbols), word), options), row);
    });
}

array<digit> viterbi(const digit_map& self, const py::object& items)
{
    const matrix_batch<float> input(real_numbers_of(items, "a matrix"));
    return input.each<digit>({ self.digits() }, [&](py::ssize_t word, span<digit> row) {
        copy_to(self.viterbi(input[word]).best, row);
    });
}

array<float> bcjr(const digit_map& self, const py::object& items)
{
    const matrix_batch<float> input(real_numbers_of(items, "a matrix"));
    return input.each<float>(
        { self.digits(), self.radix() },
        [&](py::ssize_t word, span<float> row) { copy_to(self.bcjr(input[word]), row); });
}

py::tuple state_of_map(const digit_map& self)
{
    return py::make_tuple(self.radix(), self.digits(), self.step());
}

digit_map::sptr map_from_state(const py::tuple& state)
{
    const auto [q, n, step] = state.cast<std::tuple<int, int, int>>();
    return step == 0 ? swap_map(q, n) : shift_map(q, n, step);
}

} // namespace

void bind_digit_map(py::module& module)
{
    py::class_<digit_map, digit_map::sptr>(
        module, "digit_map",
        "A map from digits to permutations, to put an outer code of one's own on.\n\n"
        "Made by `swap_map` or `shift_map`. Each method also takes a batch, along an "
        "extra first axis.")
        .def_property_readonly("radix", &digit_map::radix, "The values of a digit, q.")
        .def_property_readonly("digits", &digit_map::digits, "Digits in a word, n.")
        .def_property_readonly("length", &digit_map::length,
                               "Slots in a word, and tones.")
        .def("encode", &encode_digits, "digits"_a,
             "The permutation that stands for the digits.")
        .def("estimate", &estimate, "symbols"_a, py::kw_only(), "window"_a = 0,
             "reliabilities"_a = py::none(), "erasures_only"_a = false,
             R"(The digits that received symbols suggest, with -1 for an erasure.

In the shift maps with q = 2 or 3, earlier symbols vote on each digit: all that are not
erased, or the latest `window` of them, or the one with the highest of `reliabilities`.
`erasures_only` trusts every unerased symbol: one votes, and symbol 0 settles all later
digits. The other maps have no vote.)")
        .def("viterbi", &viterbi, "matrix"_a,
             "The digits of the best word in matrix[tone, slot].\n\n"
             "Exact, except for shift maps with q > 3, which use a beam search.")
        .def("bcjr", &bcjr, "matrix"_a,
             "At [i, v], the natural log of the probability that digit i is v.\n\n"
             "matrix[tone, slot] holds log-likelihood ratios. Exact, except for\n"
             "shift maps with q > 3, which use a beam search.")
        .def(py::pickle(&state_of_map, &map_from_state))
        .def("__reduce__", &reduce);

    module.def("swap_map", &swap_map, "q"_a, "n"_a,
               "The map of n digits of radix q = 2**m to m*n + 1 symbols, by swaps.");
    module.def(
        "shift_map", &shift_map, "q"_a, "n"_a, "step"_a = 0,
        "The map of n digits of radix q to q + step*(n - 1) symbols, by shifts.\n\n"
        "A `step` of 0 stands for the paper's, the least with 2**step >= q.");
}

} // namespace gr::permcode
