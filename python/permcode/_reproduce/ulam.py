# SPDX-License-Identifier: GPL-3.0-or-later
"""The sizes and rate curves of the codes in the Ulam metric."""

import itertools
import math
from typing import Iterable

import numpy as np

from .. import permcode_python as core
from .findings import Comparison, Effort, Finding, Lines, Paper, curves, equal

LENGTH = 150  # of the paper's Figure 4


def sizes(effort: Effort) -> Finding:
    factorial = math.factorial
    formulas = {"levenshtein": lambda n: factorial(n - 1),
                "right-translocation": lambda n: factorial(n // 2) ** 2 // 4,
                "translocation": lambda n: (factorial(n // 3) // 2) ** 3}
    hadamard = core.make_code("ulam-hadamard:k=4,s=3")
    words = hadamard.encode(list(itertools.product((0, 1), repeat=2)))
    return Finding(
        "Sizes of the codes for one error",
        "The whole bits in the paper's sizes (n−1)!, (n/2)!² / 4 and ((n/3)! / 2)³, "
        "beside each encoder's. The Hadamard code's distance is s^(k−1) − s^(k/2−1).",
        [*(equal(f"Bits of {family}:M={n}", size(n).bit_length() - 1,
                 core.make_code(f"{family}:M={n}").message_bits)
           for family, size in formulas.items() for n in (12, LENGTH, 1020)),
         equal(f"Distance of {hadamard.spec}", 3 ** 3 - 3,
               core.minimum_distance(words, "ulam"))])


def real_codes(specs: Iterable[str]) -> tuple[list[float], list[float]]:
    """Distances and rates, as far as the codes exist."""
    distances, rates = [], []
    for spec in specs:
        try:
            code = core.make_code(spec)
        except ValueError:
            break
        distances.append(float(code.distance))
        rates.append(code.message_bits / math.log2(math.factorial(code.length)))
    return distances, rates


def finite_rates(effort: Effort) -> Finding:
    distances = range(1, 42)
    bounds = np.array([[math.log(size) for size in core.size_bounds(LENGTH, d, "ulam")]
                       for d in distances]) / math.log(math.factorial(LENGTH))
    lines: Lines = {"upper bound": (distances, list(bounds[:, 1])),
                    "lower bound on the best code": (distances, list(bounds[:, 0]))}
    moves = range(1, distances[-1] // 2 + 1)
    for name, key in (("", ""), (", paper's components", ",components=paper")):
        lines[f"recursive{name}"] = real_codes(
            f"ulam-recursive:M={LENGTH},t={t}{key}" for t in moves)
        lines[f"interleaved{name}"] = real_codes(
            f"ulam-interleaved:M={LENGTH - LENGTH % (2 * t + 1)},t={t}{key}"
            for t in moves)
    return Finding(
        f"Rates at length {LENGTH}",
        "These are codes that can be encoded and decoded; the paper's figure takes an "
        "upper bound as the size of each component. An interleaved code has the longest "
        f"length up to {LENGTH} that its classes divide.",
        plots={"Rate against distance": curves(
            lines, marks=False, xlabel="Ulam distance", ylabel="log(words) / log(n!)")},
        unavailable="Figure 4")


def asymptotic_rates(effort: Effort) -> Finding:
    def close(case: str, printed: float, ours: float) -> Comparison:
        return Comparison(case, f"{printed:.6f}", f"{ours:.6f}",
                          math.isclose(printed, ours))

    comparisons = [close("One layer, δ = 0.1", 1 / 2 - 3 / 2 * 0.1,
                         core.recursive_rate(0.1, 1.5, layers=1))]
    for alpha, delta in itertools.product((1.5, 2), (0.01, 0.05, 0.2)):
        k = math.floor(math.log2(1 / (alpha * delta)))
        comparisons.append(close(f"Recursive, α = {alpha}, δ = {delta}",
                                 1 - 2 ** -k - alpha * delta * k,
                                 core.recursive_rate(delta, alpha)))
    deltas = list(np.linspace(0.001, 0.6, 200))
    formulas = {"capacity": core.capacity,
                "recursive, α = 1 (ours)": lambda d: core.recursive_rate(d, 1),
                "recursive, α = 3/2": lambda d: core.recursive_rate(d, 1.5),
                "recursive, α = 2": lambda d: core.recursive_rate(d, 2),
                "one layer, α = 3/2": lambda d: core.recursive_rate(d, 1.5, layers=1)}
    plot = curves({name: (deltas, list(map(rate, deltas)))
                   for name, rate in formulas.items()},
                  marks=False, xlabel="δ = distance / length", ylabel="Rate")
    return Finding(
        "Asymptotic rates",
        "The paper's closed forms 1/2 − 3δ/2 and 1 − 2^(−k) − αδk, beside the toolbox's "
        "sum over layers. Both presume ideal components, of α times the code's distance.",
        comparisons, {"Rate against relative distance": plot}, "Figure 5")


PAPER = Paper("F. Farnoud (Hassanzadeh), V. Skachek and O. Milenkovic",
              "Error-Correction in Flash Memories via Codes in the Ulam Metric",
              (sizes, finite_rates, asymptotic_rates))
