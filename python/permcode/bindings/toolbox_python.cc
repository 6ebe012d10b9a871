// SPDX-License-Identifier: GPL-3.0-or-later
#include "batches.h"

#include <gnuradio/permcode/counting.h>
#include <gnuradio/permcode/flash.h>
#include <gnuradio/permcode/limits.h>

#include <limits>

namespace gr::permcode {
namespace {

//! Refuses what a cast would change silently: fractions, and values beyond T.
template <typename T>
array<T> whole_numbers(const py::object& values)
{
    const auto given = array<double>::ensure(values);
    require(given && given.ndim() > 0, "expected a sequence of whole numbers");
    for (const double value : view_of(given))
        require(value == std::floor(value) &&
                    std::abs(value) <= std::numeric_limits<T>::max(),
                "a symbol must be a whole number of at most ",
                std::numeric_limits<T>::max(), ", not ", value);
    return given;
}

//! One word, or a batch of them.
struct word_batch : batch {
    explicit word_batch(const py::object& items) : word_batch(whole_numbers<int>(items))
    {
    }
    explicit word_batch(const array<int>& words)
        : batch(words, 1, "words"), symbols(words)
    {
    }

    //! A single word stands for each of another batch.
    sequence operator[](py::ssize_t index) const
    {
        const auto word = part(view_of(symbols), single ? 0 : index);
        return { word.begin(), word.end() };
    }

    //! `measure(index)` as a number, or as an array of one for each word.
    template <typename Measure>
    py::object numbers(Measure measure) const
    {
        const auto all =
            each<std::int64_t>({}, [&](py::ssize_t index, span<std::int64_t> one) {
                one[0] = measure(index);
            });
        return single ? all.attr("item")() : py::object(all);
    }

    array<int> symbols;
};

// Hexadecimal, because Python refuses long decimal numbers.
py::int_ to_python(const big_integer& number)
{
    return py::module::import("builtins").attr("int")(number.str(0, std::ios::hex), 16);
}

big_integer from_python(const py::handle& number)
{
    const py::object digits = py::module::import("builtins").attr("hex")(number);
    return big_integer(digits.cast<std::string>());
}

//! Applies `convert` along the last axis.
template <typename Out, typename In, typename Convert>
array<Out> for_each_word(const array<In>& words, Convert convert)
{
    require(words.ndim() > 0, "expected a word or an array of words, not one number");
    array<Out> result(std::vector(words.shape(), words.shape() + words.ndim()));
    const auto length = words.shape(words.ndim() - 1);
    for (py::ssize_t start = 0; start < words.size(); start += length) {
        const auto converted = convert(view_of(words).subspan(start, length));
        std::copy(converted.begin(), converted.end(), result.mutable_data() + start);
    }
    return result;
}

void bind_metrics(py::module& module)
{
    using distance = std::int64_t (*)(const sequence&, const sequence&);
    const auto define = [&](const char* name, distance measure, const char* help) {
        module.def(
            name,
            [measure](const py::object& a, const py::object& b) {
                const word_batch first(a);
                const word_batch second(b);
                require(first.single || second.single || first.blocks == second.blocks,
                        "batches of ", first.blocks, " and ", second.blocks,
                        " words cannot be paired");
                return (first.single ? second : first).numbers([&](py::ssize_t index) {
                    return measure(first[index], second[index]);
                });
            },
            "a"_a, "b"_a, help);
    };
    define("hamming_distance", hamming_distance,
           "Positions at which any two sequences of one length differ.");
    define("kendall_distance", kendall_distance,
           "The fewest exchanges of neighbours that turn one permutation into another.");
    define("cayley_distance", cayley_distance,
           "The fewest exchanges of two entries that turn one permutation into another.");
    define("ulam_distance", ulam_distance,
           "The fewest moves that turn one permutation into another.");
    define("levenshtein_distance", levenshtein_distance,
           "The fewest deletions and insertions that turn any sequence into any other.\n"
           "A substitution counts as two.");
    define("right_moves", right_moves,
           "The fewest moves to the right that turn permutation a into b.");
    define("right_translocation_distance", right_translocation_distance,
           "Twice the least t for which two permutations can meet after at most t\n"
           "moves to the right each.");

    module.def(
        "minimum_distance",
        [](const py::iterable& words, const std::string& metric) {
            std::vector<sequence> codebook;
            for (const py::handle word : words) {
                require(codebook.size() < limits::compared_words,
                        "a minimum distance takes at most ", limits::compared_words,
                        " words");
                const word_batch one(py::reinterpret_borrow<py::object>(word));
                require(one.single, "a word has one dimension, not 2");
                codebook.push_back(one[0]);
            }
            return minimum_distance(codebook, metric, [] {
                if (PyErr_CheckSignals() != 0)
                    throw py::error_already_set();
            });
        },
        "words"_a, "metric"_a = "hamming",
        "The least distance between two of the words. The metric is 'hamming',\n"
        "'kendall', 'cayley', 'ulam', 'levenshtein' or 'right-translocation'.");
    module.def(
        "apply_move",
        [](const py::object& word, int source, int target) {
            return for_each_word<int>(whole_numbers<int>(word), [&](span<const int> one) {
                return apply_move({ one.begin(), one.end() }, source, target);
            });
        },
        "word"_a, "source"_a, "target"_a,
        "The word with its entry at position `source` moved to position `target`.");
    module.def(
        "parity",
        [](const py::object& word) {
            const word_batch words(word);
            return words.numbers([&](py::ssize_t index) { return parity(words[index]); });
        },
        "word"_a, "0 for an even permutation, 1 for an odd one.");
}

void bind_counting(py::module& module)
{
    module.def(
        "rank",
        [](const py::object& word) {
            const word_batch words(word);
            py::list ranks;
            for (py::ssize_t index = 0; index < words.blocks; ++index)
                ranks.append(to_python(rank(words[index])));
            return words.single ? py::object(ranks[0]) : py::object(ranks);
        },
        "word"_a,
        "The place of a permutation in lexicographic order, from 0; for a batch, a "
        "list.");
    module.def(
        "unrank",
        [](const py::object& rank, int length) {
            if (!py::isinstance<py::iterable>(rank))
                return to_array(unrank(from_python(rank), length));
            require(length >= 0, "length must not be negative, as ", length, " is");
            sequence words;
            for (const py::handle each : rank) {
                const sequence word = unrank(from_python(each), length);
                words.insert(words.end(), word.begin(), word.end());
            }
            return array<int>(array_shape{ py::ssize_t(py::len(rank)), length },
                              words.data());
        },
        "rank"_a, "length"_a,
        "The permutation of 0..length-1 that has this rank, or a row for each of "
        "several.");
    module.def(
        "size_bounds",
        [](int length, int distance, const std::string& metric) {
            const auto [lower, upper] = size_bounds(length, distance, metric);
            return std::pair(to_python(lower), to_python(upper));
        },
        "length"_a, "distance"_a, "metric"_a = "hamming",
        "A lower and an upper bound on the words in the largest permutation code,\n"
        "in the metric 'hamming' or 'ulam'.");
    module.def("capacity", &capacity, "relative_distance"_a,
               "The best log(words) / log(n!) of long codes whose Hamming or Ulam\n"
               "distance is this share of their length n.");
    module.def("interleaved_rate", &interleaved_rate, "exponent"_a,
               "log(words) / log(n!) of long class-interleaved codes whose Ulam\n"
               "distance is n ** exponent.");
    module.def("recursive_rate", &recursive_rate, "relative_distance"_a, "alpha"_a = 1.,
               "layers"_a = py::none(),
               "log(words) / log(n!) of long recursively interleaved codes, with ideal\n"
               "components of `alpha` times their distance, in at most `layers` layers.");
}

void bind_flash(py::module& module)
{
    module.def(
        "to_charges",
        [](const py::object& words) {
            return for_each_word<float>(whole_numbers<symbol>(words), to_charges);
        },
        "words"_a,
        "The charges that store a permutation of n cells, or each row of an array:\n"
        "n in cell word[0], down to 1.");
    module.def(
        "from_charges",
        [](const array<float>& charges) {
            return for_each_word<symbol>(charges, from_charges);
        },
        "charges"_a,
        "The cells by falling charge, for one word or each row of an array. A cell\n"
        "that reads NaN is an erasure.");
    module.def(
        "flash_channel",
        [](const array<float>& charges, double leakage, double spread, double drop,
           std::uint64_t seed) {
            const auto aged =
                flash_channel(view_of(charges), { leakage, spread, drop }, seed);
            return array<float>(
                std::vector(charges.shape(), charges.shape() + charges.ndim()),
                aged.data());
        },
        "charges"_a, py::kw_only(), "leakage"_a = 0., "spread"_a = 0., "drop_rate"_a = 0.,
        "seed"_a = 0,
        "Charges after ageing. A cell loses the share `leakage` of its charge on\n"
        "average, with `spread` times that as standard deviation. With probability\n"
        "`drop_rate` it then falls to anywhere down to no charge.");
}

} // namespace

void bind_toolbox(py::module& module)
{
    bind_metrics(module);
    bind_counting(module);
    bind_flash(module);
}

} // namespace gr::permcode
