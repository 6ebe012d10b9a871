// SPDX-License-Identifier: GPL-3.0-or-later
// The inner loop of the package `sweeps`. Nothing here is public.
#include "arrays.h"
#include "channel/rates.h"
#include "sweep/interval.h"
#include "sweep/trials.h"

namespace gr::permcode {
namespace {

py::dict count_errors(trial& tried,
                      std::uint64_t seed,
                      std::int64_t first,
                      std::int64_t blocks,
                      std::int64_t most_errors)
{
    error_counts counts;
    {
        const py::gil_scoped_release unlocked;
        counts = tried.count(seed, first, blocks, most_errors);
    }
    return py::dict("blocks"_a = counts.blocks, "failures"_a = counts.failures,
                    "undetected_errors"_a = counts.undetected,
                    "bit_errors"_a = counts.bit_errors,
                    "undetected_bit_errors"_a = counts.undetected_bit_errors,
                    "squared_bit_errors"_a = counts.squared_bit_errors,
                    "symbol_errors"_a = counts.symbol_errors,
                    "squared_symbol_errors"_a = counts.squared_symbol_errors);
}

//! The numbers of a channel's spec. What they lack keeps the library's default.
using named_values = std::map<std::string, double, std::less<>>;

template <typename Field>
void take(const named_values& values, std::string_view name, Field& field)
{
    if (const auto found = values.find(name); found != values.end())
        field = Field(found->second);
}

template <typename Impairments>
Impairments with_rates(const named_values& values)
{
    Impairments impairments;
    for (const auto& [name, rate] : rates_of(impairments))
        take(values, name, *rate);
    return impairments;
}

trial_ptr symbol_trial(const code::sptr& code,
                       const named_values& values,
                       const std::optional<std::string>& resync,
                       decisions kind)
{
    auto faults = with_rates<symbol_impairments>(values);
    take(values, "move_span", faults.move_span);
    take(values, "burst_length", faults.burst_length);
    flash_impairments flash;
    take(values, "flash_rate", flash.drop_rate);
    take(values, "leakage", flash.leakage);
    take(values, "spread", flash.spread);
    const bool ages = flash.drop_rate != 0 || flash.leakage != 0;
    return make_symbol_trial(
        code, faults, ages ? std::optional(flash) : std::nullopt,
        resync ? std::optional(resync_method_named(*resync)) : std::nullopt, kind);
}

trial_ptr matrix_trial(const code::sptr& code,
                       const named_values& values,
                       const std::vector<int>& jammed_rows,
                       bool swap_rule,
                       decisions kind)
{
    auto lines = with_rates<matrix_impairments>(values);
    lines.narrowband_rows = jammed_rows;
    return make_matrix_trial(code, lines,
                             swap_rule ? demap_rule::swap : demap_rule::single, kind);
}

trial_ptr energy_trial(const code::sptr& code,
                       double esn0_db,
                       const named_values& values,
                       const std::vector<int>& jammed_rows,
                       decisions kind)
{
    cell_impairments impairments;
    impairments.lines = with_rates<matrix_impairments>(values);
    impairments.lines.narrowband_rows = jammed_rows;
    take(values, "slots", impairments.fade_slots);
    take(values, "narrowband_db", impairments.narrowband_db);
    take(values, "impulse_db", impairments.impulse_db);
    return make_energy_trial(code, esn0_db, impairments, kind);
}

trial_ptr waveform_trial(const code::sptr& code,
                         double center,
                         double spacing,
                         const channel_settings& settings,
                         decisions kind)
{
    const tone_plan plan{ code->alphabet_size(), settings.sample_rate, settings.baud,
                          center, spacing };
    return make_waveform_trial(code, plan, settings, kind);
}

template <typename T>
std::vector<T> vector_of(const array<T>& items)
{
    return { items.data(), items.data() + items.size() };
}

//! `channel` gives (symbols, the length of each block), or cells[block, tone, slot].
trial_ptr
function_trial(const code::sptr& code, const py::function& channel, decisions kind)
{
    const py::ssize_t size = code->block_symbols();
    // Python makes and destroys the trial, so only the calls need to take the GIL.
    const auto call = [channel,
                       size](span<const symbol> symbols,
                             std::uint64_t seed) -> channel_function::result_type {
        const py::gil_scoped_acquire locked;
        const py::object heard = channel(
            array<symbol>({ py::ssize_t(symbols.size()) / size, size }, symbols.data()),
            seed);
        if (py::isinstance<py::tuple>(heard))
            return received_symbols{
                vector_of(symbols_of(heard[py::int_(0)])),
                heard[py::int_(1)].cast<std::vector<std::size_t>>()
            };
        const py::array cells(heard);
        if (cells.dtype().kind() == 'c')
            return vector_of(columns_of<sample>(cells));
        return vector_of(columns_of<float>(cells));
    };
    return make_function_trial(code, call, kind);
}

} // namespace

void bind_sweep(py::module& module)
{
    py::enum_<decisions>(module, "_decisions")
        .value("paper", decisions::paper)
        .value("hard", decisions::hard)
        .value("soft", decisions::soft)
        .value("coherent", decisions::coherent);
    py::class_<trial>(module, "_trial")
        .def_property_readonly("chunk_blocks", &trial::chunk_blocks)
        .def("use_best_effort",
             [](trial& self) { self.set_failed_bits(failed_bits::best_effort); })
        .def("count", &count_errors, "seed"_a, "first"_a, "blocks"_a, "most_errors"_a)
        .def("information", &trial::information, "seed"_a, "blocks"_a,
             py::call_guard<py::gil_scoped_release>());

    module.def("_symbol_trial", &symbol_trial, "code"_a, "values"_a, "resync"_a,
               "kind"_a);
    module.def("_matrix_trial", &matrix_trial, "code"_a, "values"_a, "jammed_rows"_a,
               "swap_rule"_a, "kind"_a);
    module.def("_energy_trial", &energy_trial, "code"_a, "esn0_db"_a, "values"_a,
               "jammed_rows"_a, "kind"_a);
    module.def("_waveform_trial", &waveform_trial, "code"_a, "center"_a, "spacing"_a,
               "settings"_a, "kind"_a);
    module.def("_function_trial", &function_trial, "code"_a, "channel"_a, "kind"_a);
    module.def("_rate_interval", &rate_interval, "events"_a, "trials"_a);
}

} // namespace gr::permcode
