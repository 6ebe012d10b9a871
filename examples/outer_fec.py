#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts a convolutional and an LDPC code from gr-fec around a permutation code, in
simulated white noise. Each is decoded from decided bits, and from bit likelihoods."""

import argparse
import math
import sys
from pathlib import Path
from typing import Any, Callable, NamedTuple

import numpy as np
from gnuradio import blocks, fec, gr, permcode, trellis

BAUD = 100


class OuterCode(NamedTuple):
    encoder: Any
    decoder: Any
    gain: float  #: from log-likelihood ratios to the range that the decoder wants


def convolutional() -> OuterCode:
    settings = (150, 7, 2, [79, 109])
    # gr-fec clips the input of this decoder at 128 / 48.
    return OuterCode(fec.cc_encoder_make(*settings, mode=fec.CC_TERMINATED),
                     fec.cc_decoder.make(*settings, mode=fec.CC_TERMINATED), gain=0.2)


def ldpc() -> OuterCode:
    alist = str(Path(gr.prefix(), "share/gnuradio/fec/ldpc/n_0300_k_0152_gap_03.alist"))
    # Older releases of GNU Radio divide the log-likelihood ratios by 2 sigma^2.
    make = fec.ldpc_decoder.make
    scale = {"sigma": math.sqrt(0.5)} if "sigma:" in make.__doc__ else {}
    return OuterCode(fec.ldpc_encoder_make(alist),
                     make(alist, max_iterations=50, **scale), gain=1)


def inner_decoder(code: permcode.code, soft: bool) -> list:
    """The blocks from columns of log-likelihood ratios to a float for each bit."""
    if soft:
        return [permcode.soft_decoder(code, likelihoods=True)]
    # Decided bits count as -3 and 3: wrong about once in 20.
    return [permcode.soft_decoder(code), blocks.char_to_float(1, 1 / 6),
            blocks.add_const_ff(-3)]


def lost_frames(make_outer: Callable[[], OuterCode], soft: bool,
                args: argparse.Namespace) -> int:
    outer, code = make_outer(), permcode.make_code(args.code)
    random = np.random.default_rng(args.seed)
    frames = random.integers(0, 2, (args.frames, outer.encoder.get_input_size()))
    # A wrong word spoils neighbouring bits, which an interleaver parts.
    order = random.permutation(outer.encoder.get_output_size())

    tones = code.alphabet_size
    signal = {"tones": tones, "sample_rate": 2 * tones * BAUD, "baud": BAUD}
    noise = permcode.channel_settings(sample_rate=signal["sample_rate"], baud=BAUD,
                                      esn0_db=args.esn0, seed=args.seed)

    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_b(frames.ravel().tolist()),
                  fec.extended_encoder(outer.encoder, threading=None, puncpat="11"),
                  trellis.permutation(len(order), order.tolist(), 1, gr.sizeof_char),
                  permcode.encoder(code),
                  permcode.mapper(**signal, tones_per_slot=code.tones_per_slot),
                  permcode.waveform_channel(noise), permcode.detector(**signal),
                  permcode.likelihoods(tones), *inner_decoder(code, soft),
                  trellis.permutation(len(order), order.argsort().tolist(), 1,
                                      gr.sizeof_float),
                  blocks.multiply_const_ff(outer.gain),
                  fec.extended_decoder(outer.decoder, threading=None), sink)
    graph.run()

    decoded = np.reshape(sink.data(), (-1, frames.shape[1]))[:len(frames)]
    return len(frames) - int((decoded == frames[:len(decoded)]).all(axis=1).sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--code", default="swap:q=2,n=7,d=1", help="the inner code")
    parser.add_argument("--esn0", type=float, default=4, help="in dB")
    parser.add_argument("--frames", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()

    rows = [(outer.__name__, *(lost_frames(outer, soft, args) for soft in (False, True)))
            for outer in (convolutional, ldpc)]
    print(f"Frames lost of {args.frames}, over {args.code} at Es/N0 {args.esn0:g} dB")
    for row in [("outer code", "from bits", "from likelihoods"), *rows]:
        print("{:15}{:>10}{:>18}".format(*row))


if __name__ == "__main__":
    try:
        main()
    except ValueError as error:
        print(f"outer_fec: {error}", file=sys.stderr)
        sys.exit(2)
