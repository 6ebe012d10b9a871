// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/permcode/encoder.h>
#include <gnuradio/permcode/soft_decoder.h>

namespace gr::permcode {
namespace {

template <typename Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, typename Block::sptr>;

outcome_tags tags_named(const std::string& name)
{
    require(name == "all" || name == "faults" || name == "none",
            "tags must be one of all, faults, none, not \"", name, "\"");
    return name == "all"      ? outcome_tags::all
           : name == "faults" ? outcome_tags::faults
                              : outcome_tags::none;
}

template <typename Decoder>
void add_counts(block_class<Decoder>& decoder)
{
    decoder.def(
        "counts",
        [](const Decoder& self) {
            const decoder_counts counts = self.counts();
            return py::dict("blocks"_a = counts.blocks, "failed"_a = counts.failed,
                            "corrected"_a = counts.corrected,
                            "invalid"_a = counts.invalid);
        },
        "This run's `blocks`, `failed` blocks, `corrected` symbols and `invalid` input "
        "values, as a dict.");
}

} // namespace

void bind_code_blocks(py::module& module)
{
    block_class<encoder>(
        module, "encoder",
        "Block: bits, one in each byte, to int16 symbols.\n\n"
        "A short last block is filled up with zeros. Tags with the key "
        "`length_tag_key` start a packet, and their length is converted.")
        .def(py::init(&encoder::make), "code"_a, "length_tag_key"_a = "packet_len")
        .def("invalid_bits", &encoder::invalid_bits,
             "Bytes so far that were neither 0 nor 1. Their lowest bit was sent.");

    block_class<decoder> hard(
        module, "decoder",
        "Block: int16 symbols to bits, one in each byte.\n\n"
        "It obeys the boundaries that `resync` marks. A block that fails keeps its "
        "place, as zeros. `tags` says which blocks get an `outcome` tag, a dictionary of "
        "ok, corrected and reliability: 'all', 'faults' or 'none'.");
    hard.def(py::init([](const code::sptr& code, const std::string& tags,
                         const std::string& length_tag_key) {
                 return decoder::make(code, tags_named(tags), length_tag_key);
             }),
             "code"_a, "tags"_a = "all", "length_tag_key"_a = "packet_len");
    add_counts(hard);

    block_class<soft_decoder> soft(
        module, "soft_decoder",
        "Block: columns of energies or log-likelihood ratios to bits; see `decoder`.\n\n"
        "With `likelihoods` the output is a float for each bit, as gr-fec takes it. With "
        "`phases` the input is complex cells.");
    soft.def(py::init([](const code::sptr& code, bool likelihoods, bool phases,
                         const std::string& tags, const std::string& length_tag_key) {
                 return soft_decoder::make(code, likelihoods, phases, tags_named(tags),
                                           length_tag_key);
             }),
             "code"_a, "likelihoods"_a = false, "phases"_a = false, "tags"_a = "all",
             "length_tag_key"_a = "packet_len");
    add_counts(soft);
}

} // namespace gr::permcode
