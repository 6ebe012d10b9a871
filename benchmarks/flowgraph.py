# SPDX-License-Identifier: GPL-3.0-or-later
"""The stages from encoder to decoder, against a flowgraph that only copies samples."""

from typing import Any

import numpy as np
from gnuradio import blocks, gr, permcode

from support.compare import check, race, report

SAMPLES = 40_000_000
PATTERN_BLOCKS = 4096
MAPPER_BUFFER = 1 << 17  # samples; the mapper asks for this many
CASES = [  # the code, the samples per symbol, and which blocks get an outcome tag
    ("projective:M=8", 80, "all"),
    ("projective:M=8", 32, "all"),
    ("partition:M=4,K=3", 32, "all"),
    ("affine:M=16", 64, "all"),
    ("uncoded:M=4", 32, "all"),
    ("uncoded:M=4", 32, "faults"),
]


def run(source: Any, count: int, chain: list[Any], buffer: int = 0) -> None:
    """Passes `count` of a source's items down a chain of blocks."""
    head = blocks.head(source.output_signature().sizeof_stream_item(0), count)
    for block in [source, head, *chain[:-1]] if buffer else ():
        block.set_min_output_buffer(0, buffer)
    graph = gr.top_block()
    graph.connect(source, head, *chain)
    graph.run()


def copy(count: int, buffer: int) -> None:
    size = gr.sizeof_gr_complex
    chain = [blocks.copy(size), blocks.null_sink(size)]
    run(blocks.null_source(size), count, chain, buffer)


def run_case(spec: str, length: int, tags: str) -> None:
    code = permcode.make_code(spec)
    plan = (code.alphabet_size, 100 * length, 100)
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
    for peer, buffer in ("copy", 0), ("copy, with our buffer size", MAPPER_BUFFER):
        report(f"{spec}, {length} samples, tags={tags}", peer, "Msample/s",
               race(samples / 1e6, lambda: link(count, blocks.null_sink(1)),
                    lambda: copy(samples, buffer), rounds=3))


if __name__ == "__main__":
    for case in CASES:
        run_case(*case)
