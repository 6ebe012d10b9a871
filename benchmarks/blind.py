# SPDX-License-Identifier: GPL-3.0-or-later
"""The Es/N0 that the six stages need blind, and when told timing and frequency."""

import argparse
import math
from dataclasses import dataclass
from typing import Any, Iterator, Optional

import numpy as np
import pmt
from gnuradio import blocks, gr, permcode
from support.compare import Rates, report

SLOTS, MAX_OFFSET, PPM, DRIFT = 6000, 8, 800, 3  # the last in bauds over the stream
BLOCK_ERRORS = 0.04
HIGHEST_DB = 24


@dataclass
class Case:
    code: Any
    soft: bool
    carrier_db: Optional[float] = None
    excised: bool = False

    @property
    def period(self) -> int:
        return 2 ** math.ceil(math.log2(self.code.alphabet_size + 32))

    def samples(self, symbols: np.ndarray, esn0_db: float, blind: bool,
                random: np.random.Generator) -> tuple[np.ndarray, float, float]:
        """A stream in noise, and the samples before it and in each of its slots."""
        tones = self.code.alphabet_size
        lead = int(random.integers(100, 1000 if blind else 200))
        offset, drift, ppm, delay = blind * random.uniform(-1, 1, 4)
        place = random.uniform(-1, 1) * (tones / 2 + 1)  # on, between or beside the tones
        if random.random() < 0.5:
            place = round(2 * place) / 2
        silence = np.full(lead * self.code.tones_per_slot, -1)
        sent = permcode.modulate(np.r_[silence, symbols, silence[:100]], tones,
                                 self.period, 1, tones_per_slot=self.code.tones_per_slot)
        drift *= DRIFT / SLOTS
        offset = offset * MAX_OFFSET - drift * lead
        carriers = [] if self.carrier_db is None else [
            permcode.carrier(offset + place, self.carrier_db, drift)]
        settings = permcode.channel_settings(
            sample_rate=self.period, baud=1, esn0_db=esn0_db, carriers=carriers,
            delay=abs(delay), frequency_offset=offset, drift=drift,
            clock_ppm=np.sign(ppm) * PPM, seed=int(random.integers(1 << 31)))
        period = self.period * (1 + settings.clock_ppm * 1e-6)
        start = (lead + abs(delay)) * period
        return permcode.apply_channel(sent, settings), start, period

    def stages(self, blind: bool) -> Iterator[Any]:
        code = self.code
        if self.excised:
            yield permcode.carrier_excisor(self.period, 1)
        yield permcode.detector(code.alphabet_size, self.period, 1, track=blind,
                                max_offset=MAX_OFFSET * blind)
        rule = "strongest" if code.tones_per_slot == 1 else "two_strongest"
        yield (permcode.likelihoods(code.alphabet_size) if self.soft
               else permcode.demapper(code, rule))
        yield permcode.resync(code, soft=self.soft)
        decoder = permcode.soft_decoder if self.soft else permcode.decoder
        yield decoder(code, tags="none")

    def error_rate(self, esn0_db: float, blind: bool, seed: int) -> float:
        """A tag in the middle of each sent block shows what it was decoded as."""
        code, random = self.code, np.random.default_rng(seed)
        bits = random.integers(2, size=(-(-SLOTS // code.length), code.message_bits))
        samples, start, period = self.samples(code.encode(bits).ravel(), esn0_db, blind,
                                              random)
        marks = [gr.tag_utils.python_to_tag((
            round(start + (i + 0.5) * code.length * period - period / 4),
            pmt.intern("sent"), pmt.from_long(i), pmt.PMT_F)) for i in range(len(bits))]
        sink, graph = blocks.vector_sink_b(), gr.top_block()
        graph.connect(blocks.vector_source_c(samples, False, 1, marks),
                      *self.stages(blind), sink)
        graph.run()
        found = np.reshape(sink.data(), (-1, code.message_bits))
        right = sum(np.array_equal(found[tag.offset // code.message_bits],
                                   bits[pmt.to_long(tag.value)])
                    for tag in sink.tags() if str(tag.key) == "sent")
        return 1 - right / len(bits)

    def needed_db(self, blind: bool, guess: float, streams: int) -> Optional[float]:
        """Steps of 0.5 dB past the rate, then interpolation of its logarithm."""
        def excess(esn0_db: float) -> float:
            rates = [self.error_rate(esn0_db, blind, seed) for seed in range(streams)]
            return math.log(max(float(np.mean(rates)), 1e-3) / BLOCK_ERRORS)

        here = excess(guess)
        step = math.copysign(0.5, here)
        while guess < HIGHEST_DB:
            there = excess(guess + step)
            if here * there <= 0:
                return guess + step * here / (here - there)
            guess, here = guess + step, there
        return None

    def rough_db(self) -> float:
        """From above, since resync is slow on a signal that it cannot decode."""
        esn0_db = 12.0
        while esn0_db > -6 and self.error_rate(esn0_db, False, 0) < BLOCK_ERRORS / 4:
            esn0_db -= 1.5
        return esn0_db


def example_codes() -> Iterator[Any]:
    for family in permcode.families():
        try:
            code = permcode.make_code(family.example)
            permcode.resync(code)
        except ValueError:  # it needs a file, or has no redundancy
            continue
        yield code


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench blind", description=__doc__)
    parser.add_argument("--code", nargs="+", help="specs (default: every example)")
    parser.add_argument("--decoder", nargs="+", default=["hard", "soft"])
    parser.add_argument("--carrier", type=float, metavar="DB")
    parser.add_argument("--excisor", action="store_true")
    parser.add_argument("--streams", type=int, default=8, help="for each point")
    args = parser.parse_args()
    for code in map(permcode.make_code, args.code) if args.code else example_codes():
        for decoder in args.decoder:
            if not args.code and decoder == "soft" and code.spec.startswith("rs:"):
                continue  # its search for boundaries would take hours
            case = Case(code, decoder == "soft", args.carrier, args.excisor)
            told = case.needed_db(False, case.rough_db(), args.streams)
            blind = None if told is None else case.needed_db(True, told, args.streams)
            report(f"{code.spec}, {decoder}"[-44:], "told", "dB", Rates(blind, told),
                   ratio=None if blind is None else 10 ** ((told - blind) / 10))


if __name__ == "__main__":
    main()
