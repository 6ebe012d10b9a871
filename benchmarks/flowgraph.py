# SPDX-License-Identifier: GPL-3.0-or-later
"""The stages in a flowgraph: beside a mere copy of the samples, and beside real time."""

from typing import Any

import numpy as np
from gnuradio import blocks, gr, permcode

from support.compare import Rates, check, race, report, time_of

SAMPLES = 40_000_000
PATTERN_BLOCKS = 4096
FAST_BAUD = 100_000  # at which the mapper and the detector take their largest buffers
MAPPER_BUFFER = 1 << 17  # samples
COPY_CASES = [  # the code, the samples per symbol, and which blocks get an outcome tag
    ("projective:M=8", 80, "all"),
    ("projective:M=8", 32, "all"),
    ("partition:M=4,K=3", 32, "all"),
    ("affine:M=16", 64, "all"),
    ("uncoded:M=4", 32, "all"),
    ("uncoded:M=4", 32, "faults"),
]

RADIO = {"sample_rate": 2e6, "baud": 10e3}
RADIO_SECONDS = 8
RADIO_ESN0_DB = 9
WEAK_ESN0_DB = 6
PAPER_CODES = ["partition:M=4,K=3", "comma-free:l1=3,l2=4", "swap:q=2,n=63,d=9",
               "shift:q=3,n=26,d=5", "translocation:M=12", "ulam-interleaved:M=35,t=2"]


def run(source: Any, count: int, chain: list[Any], buffer: int = 0) -> None:
    """Passes `count` of a source's items down a chain of blocks."""
    head = blocks.head(source.output_signature().sizeof_stream_item(0), count)
    for block in [source, head, *chain[:-1]] if buffer else ():
        block.set_min_output_buffer(0, buffer)
    graph = gr.top_block()
    graph.connect(source, head, *chain)
    graph.run()


def copy(count: int) -> None:
    size = gr.sizeof_gr_complex
    run(blocks.null_source(size), count, [blocks.copy(size), blocks.null_sink(size)],
        MAPPER_BUFFER)


def beside_a_copy(spec: str, length: int, tags: str) -> None:
    code = permcode.make_code(spec)
    plan = (code.alphabet_size, FAST_BAUD * length, FAST_BAUD)
    random = np.random.default_rng(1)
    bits = random.integers(2, size=PATTERN_BLOCKS * code.message_bits).tolist()

    def link(count: int, sink: Any) -> None:
        run(blocks.vector_source_b(bits, repeat=True), count * code.message_bits,
            [permcode.encoder(code), permcode.mapper(*plan), permcode.detector(*plan),
             permcode.demapper(code), permcode.decoder(code, tags=tags), sink])

    sink = blocks.vector_sink_b()
    link(PATTERN_BLOCKS, sink)
    check(list(sink.data()) == bits, f"the bits of {spec} arrive")

    count = SAMPLES // (length * code.length)
    samples = count * length * code.length
    report(f"{spec}, {length} samples, tags={tags}", "copy, with the same buffers",
           "Msample/s", race(samples / 1e6, lambda: link(count, blocks.null_sink(1)),
                             lambda: copy(samples), rounds=3))


def beside_real_time(spec: str, esn0_db: float, has_signal: bool) -> None:
    """All six stages, blind and soft. The channel is an addition of stored noise."""
    code = permcode.make_code(spec)
    tones, samples = code.alphabet_size, round(RADIO_SECONDS * RADIO["sample_rate"])
    count = round(RADIO_SECONDS * RADIO["baud"]) // code.length
    noise = permcode.apply_channel(
        np.zeros(samples, np.complex64),
        permcode.channel_settings(**RADIO, esn0_db=esn0_db))

    graph, add, counter = gr.top_block(), blocks.add_cc(), permcode.error_counter(code)
    graph.connect(permcode.pattern_source(code, count), permcode.encoder(code),
                  permcode.mapper(tones, **RADIO, center=2.3 * RADIO["baud"]),
                  *[blocks.mute_cc(True)] * (not has_signal), add,
                  permcode.detector(tones, **RADIO, track=True, max_offset=8),
                  permcode.likelihoods(tones), permcode.resync(code, soft=True),
                  permcode.soft_decoder(code), counter)
    graph.connect(blocks.vector_source_c(noise), (add, 1))
    speed = RADIO_SECONDS / time_of(graph.run)

    counts = counter.counts()
    right = counts["blocks"] - counts["block_errors"]
    check(right > 0.8 * count if has_signal else right == 0, f"the blocks of {spec}")
    heard = f"{esn0_db} dB" if has_signal else "noise"
    report(f"{spec}, blind, soft, {heard}", "real time", "seconds of signal per second",
           Rates(speed, 1))


if __name__ == "__main__":
    gr.logging().set_default_level(gr.log_levels.err)  # it would write among the results
    for case in COPY_CASES:
        beside_a_copy(*case)
    for spec in PAPER_CODES:
        beside_real_time(spec, RADIO_ESN0_DB, has_signal=True)
        beside_real_time(spec, WEAK_ESN0_DB, has_signal=True)
        beside_real_time(spec, RADIO_ESN0_DB, has_signal=False)
