# SPDX-License-Identifier: GPL-3.0-or-later
"""Error and erasure rates of the maps Π0 to Π3 under BCH codes and background noise."""

from typing import Callable, Sequence

from .. import permcode_python as core
from .. import sweeps
from .findings import Effort, Finding, Lines, Paper, curves, equal, error_rates

CODES = {"Π0": "swap:q=2,n=31,d=7", "Π1": "swap:q=4,n=15,d=5",
         "Π2": "shift:q=2,n=31,d=7", "Π3": "shift:q=3,n=13,d=4"}
PROBABILITIES = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1)


def examples(effort: Effort) -> Finding:
    def example(name: str, digit_map: core.digit_map, digits: str, printed: str) -> tuple:
        word = digit_map.encode([int(digit) for digit in digits])
        return f"{name} of {digits}", printed, "".join(map(str, word))

    return Finding(
        "The maps", "The paper's examples 2.1, 3.1, 4.2 and 5.1.",
        [equal(*example("Π0", core.swap_map(2, 4), "1101", "12043")),
         equal(*example("Π1", core.swap_map(4, 3), "132", "0234516")),
         equal(*example("Π2", core.shift_map(2, 4), "1101", "32140")),
         equal(*example("Π3", core.shift_map(3, 3), "121", "4531260"))])


def rate_plot(rows: Sequence[sweeps.Row], rate: Callable[[sweeps.Row], float],
              label: str) -> bytes:
    lines: Lines = {}
    for name, spec in CODES.items():
        seen = [row for row in rows if row.code == spec and rate(row) > 0]
        lines[f"{name}, {spec}"] = ([row.probability or 0 for row in seen],
                                    [rate(row) for row in seen])
    return curves(lines, xscale="log", yscale="log", ylabel=label,
                  xlim=(PROBABILITIES[0] / 1.3, PROBABILITIES[-1] * 1.3),
                  xlabel="Probability that a cell is flipped")


def background_noise(effort: Effort) -> Finding:
    codes = list(CODES.values())
    rows = effort.sweep(codes, "flip", PROBABILITIES, ["paper"], 20_000, 200_000)
    soft = effort.sweep(codes, "flip", (0.04, 0.05, 0.07, 0.1, 0.14), ["soft"], 200,
                        50_000)
    return Finding(
        "Error and erasure rates under background noise",
        "Each cell of the matrix is flipped with probability p. The paper's matrix rules "
        "and estimators feed a bounded-distance BCH decoder. Its text does not name the "
        "BCH codes, so these are our choice. A block that fails is erased whole; errors "
        "are the wrong message bits of the other blocks. Rates of 0 are left out.",
        plots={"Erasures after decoding": rate_plot(
                   rows, lambda row: row.failures / row.blocks, "Erasure rate"),
               "Errors after decoding": rate_plot(
                   rows, lambda row: row.undetected_bit_errors / row.bits, "Error rate"),
               "Both together, in blocks": error_rates(rows),
               "The same with our soft decoder, which is not in the paper":
                   error_rates(soft)},
        unavailable="Figure 1")


PAPER = Paper("Y. M. Chee and P. Purkayastha",
              "Efficient Decoding of Permutation Codes Obtained from Distance Preserving "
              "Maps", (examples, background_noise))
