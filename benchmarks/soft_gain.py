# SPDX-License-Identifier: GPL-3.0-or-later
"""Eb/N0 at which the maps lose one block in 100: soft decoding, and the paper's."""

import argparse
import math
from typing import Callable

import numpy as np
from gnuradio import permcode
from support.compare import Rates, check, report

SPECS = ["swap:q=2,n=31,d=7", "swap:q=2,n=63,d=9", "shift:q=2,n=31,d=7",
         "shift:q=3,n=26,d=5"]
TARGET = 1e-2
BATCH = 250
STEP_DB = 0.5
THRESHOLDS = (0.3, 0.4, 0.5)  # of the tone's energy

#: From energies[block, tone, slot] and the noise's mean energy to a batch's result.
Decoder = Callable[[np.ndarray, float], permcode.decode_result]


def side_by_side(energies: np.ndarray) -> np.ndarray:
    return energies.swapaxes(1, 2).reshape(-1, energies.shape[1]).T


def soft(code: permcode.code) -> Decoder:
    def decode(energies: np.ndarray, noise: float) -> permcode.decode_result:
        ratios = permcode.log_likelihood_ratios(side_by_side(energies), 1, noise)
        return code.decode_soft(ratios.T.reshape(energies.shape).swapaxes(1, 2))
    return decode


def hard(code: permcode.code, rule: str, threshold: float = 0) -> Decoder:
    def decode(energies: np.ndarray, _noise: float) -> permcode.decode_result:
        symbols = permcode.demap(code, side_by_side(energies), rule, threshold)
        return code.decode(symbols.reshape(len(energies), -1))
    return decode


class WhiteNoise:
    """Orthogonal tones of energy 1, detected without their phase."""

    def __init__(self, code: permcode.code, errors: int) -> None:
        self.code, self.errors = code, errors
        self.random = np.random.default_rng(1)

    def lost_in_batch(self, decode: Decoder, ebn0_db: float) -> int:
        code, size = self.code, self.code.length
        noise = size / code.message_bits / 10 ** (ebn0_db / 10)
        bits = self.random.integers(0, 2, (BATCH, code.message_bits), np.uint8)
        columns = self.random.standard_exponential((BATCH, size, size), np.float32)
        columns *= noise
        tones = self.random.noncentral_chisquare(2, 2 / noise, (BATCH, size, 1))
        np.put_along_axis(columns, code.encode(bits)[..., None], tones * noise / 2, 2)
        result = decode(columns.swapaxes(1, 2), noise)
        return int((~result.ok | (result.bits != bits).any(axis=1)).sum())

    def error_rate(self, decode: Decoder, ebn0_db: float) -> float:
        lost = blocks = 0
        while lost < self.errors and blocks < 5 * self.errors / TARGET:
            lost += self.lost_in_batch(decode, ebn0_db)
            blocks += BATCH
        return lost / blocks

    def needed_db(self, decode: Decoder) -> float:
        """Interpolates the log of the error rate between the steps around the target."""
        level = 0.0
        above = below = self.error_rate(decode, level)
        while below > TARGET:
            level += STEP_DB
            above, below = below, self.error_rate(decode, level)
        check(above > TARGET >= below > 0, "two measured rates lie around the target")
        return level - STEP_DB * math.log(TARGET / below) / math.log(above / below)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench soft-gain", description=__doc__)
    parser.add_argument("--code", nargs="+", default=SPECS, help="swap or shift specs")
    parser.add_argument("--errors", type=int, default=100, help="lost blocks per point")
    args = parser.parse_args()

    for spec in args.code:
        code = permcode.make_code(f"{spec},decoder=paper")
        channel = WhiteNoise(code, args.errors)
        ours = channel.needed_db(soft(code))
        rule = "swap" if spec.startswith("swap") else "single"
        peers = {"estimator, strongest tone": [hard(code, "strongest")],
                 "estimator, matrix rule": [hard(code, rule, t) for t in THRESHOLDS]}
        for name, decoders in peers.items():
            peer = min(map(channel.needed_db, decoders))
            report(spec, name, "dB", Rates(ours, peer), 10 ** ((peer - ours) / 10),
                   gain_db=peer - ours)


if __name__ == "__main__":
    main()
