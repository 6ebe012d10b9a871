# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables I to IV and the block error rates of the comma-free codes."""

import itertools
from typing import Iterable, Sequence

import numpy as np

from .. import permcode_python as core
from .findings import (STANDARD_ERRORS, Comparison, Effort, Finding, Paper, curves, equal,
                       error_rates)

# The printed tables. 1 stands for "about 1".
TABLE_I = ("1234 2143 3142 4132 3241 4231", "2134 3124 4123 1432 2431 3421",
           "1324 1423 2413 2314 3412 4321", "2341 1243 1342 4312 4213 3214")
TABLE_II = ("1234567 1235476 1236475 1237465 1236574 1237564 "
            "3214567 3215476 3216475 3217465 3216574 3217564")
TABLE_III = {0.09: (0.9799, 0.9886), 0.08: (0.9880, 0.9928), 0.07: (0.9920, 0.9958),
             0.06: (0.9959, 0.9992), 0.05: (0.9960, 0.9993), 0.04: (0.9973, 1),
             0.03: (1, 1)}
TABLE_IV = {0.009: (0.9940, 0.9927), 0.008: (0.9942, 0.9931), 0.007: (0.9956, 0.9948),
            0.006: (0.9966, 0.9951), 0.005: (0.9971, 0.9953), 0.004: (0.9989, 0.9961),
            0.003: (0.9990, 0.9974), 0.002: (0.9993, 0.9989), 0.001: (1, 1)}
PRINTED_DELETIONS = 3000  # behind each printed entry
CODES = ("comma-free:l1=3,l2=3", "comma-free:l1=3,l2=4")  # of the tables' columns
OVERLAP = (f"An entry agrees if its 95% interval, for the paper's {PRINTED_DELETIONS} "
           "deletions, overlaps ours.")


def as_printed(words: Iterable[Sequence[int]]) -> list[str]:
    return sorted("".join(str(symbol + 1) for symbol in word) for word in words)


def codebooks(effort: Effort) -> Finding:
    def same(case: str, printed: Iterable[str],
             ours: Iterable[Sequence[int]]) -> Comparison:
        return equal(case, " ".join(sorted(printed)), " ".join(as_printed(ours)))

    classes = [core.levenshtein_words(4, residue) for residue in range(4)]
    combined = [[*low, *(symbol + 3 for symbol in high)]
                for low in core.levenshtein_words(3) for high in classes[0]]
    code = core.make_code(CODES[1])
    sent = code.encode(list(itertools.product((0, 1), repeat=code.message_bits)))
    corrects = all(core.minimum_distance(words, "levenshtein") > 2 for words in classes)
    return Finding(
        "Tables I and II: the codebooks",
        "Ours are the classes of permutations whose descents' positions have one sum, "
        "modulo the length. Words are sorted, and symbols count from 1. The encoder "
        "carries whole bits, so it sends the first eight words of Table II.",
        [*(same(f"Table I, column {number}", printed.split(), words)
           for number, (printed, words) in enumerate(zip(TABLE_I, classes), 1)),
         equal("Each column corrects a deletion", "yes", "yes" if corrects else "no"),
         same("Table II", TABLE_II.split(), combined),
         same(f"Sent by {code.spec}", sorted(TABLE_II.split())[:len(sent)], sent)])


def random_words(code: core.code, count: float,
                 random: np.random.Generator) -> np.ndarray:
    return code.encode(random.integers(2, size=(int(count), code.message_bits),
                                       dtype=np.uint8))


def declared(code: core.code, symbols: np.ndarray) -> np.ndarray:
    """The deletions that the paper's four hypotheses declare in each word."""
    return code.length - core.find_blocks(code, symbols, "paper")["length"]


def share(case: str, printed: float, events: int, trials: int) -> Comparison:
    low, high = core._rate_interval(printed * PRINTED_DELETIONS, PRINTED_DELETIONS)
    our_low, our_high = core._rate_interval(min(events, trials), trials)
    return Comparison(case, f"≈ {printed}" if printed in (0, 1) else f"{printed:.4f}",
                      f"{events / trials:.4f}", low <= our_high and our_low <= high)


def detection(effort: Effort) -> Finding:
    random = np.random.default_rng([effort.seed, 3])
    comparisons = []
    for column, code in enumerate(map(core.make_code, CODES)):
        for p, printed in TABLE_III.items():
            words = effort.of(100_000) / p / code.length
            sent = random_words(code, words, random).ravel()
            received = core.impair_symbols(sent, code.alphabet_size, deletion_rate=p,
                                           seed=int(random.integers(2 ** 63)))
            comparisons.append(share(f"M = {code.length}, p = {p}", printed[column],
                                     int(declared(code, received).sum()),
                                     sent.size - received.size))
    return Finding(
        "Table III: deletions detected",
        "Each symbol of a stream is deleted with probability p. An entry is the "
        "deletions that the paper's four hypotheses declare, over those made. " + OVERLAP,
        comparisons)


def located(code: core.code, p: float, deletions: int,
            random: np.random.Generator) -> tuple[int, int, int]:
    """Of about that many: those made, and declared in their own word and in the next."""
    is_lost = random.random((int(deletions / p / code.length) + 3, code.length),
                            np.float32) < p
    lost = is_lost.sum(axis=1)
    hit = np.flatnonzero(lost[:-3])
    words = random_words(code, 4 * hit.size, random).reshape(hit.size, 4, -1)
    found = np.array([declared(code, four[~is_lost[first:first + 4]])[:2]
                      for first, four in zip(hit, words)])
    own = np.minimum(found[:, 0], lost[hit])
    later = np.clip(found[:, 1] - lost[hit + 1], 0, lost[hit] - own)
    return int(lost[hit].sum()), int(own.sum()), int(later.sum())


def location(effort: Effort) -> Finding:
    random = np.random.default_rng([effort.seed, 4])
    comparisons = []
    for column, code in enumerate(map(core.make_code, CODES)):
        for p, printed in TABLE_IV.items():
            made, own, later = located(code, p, effort.of(20_000), random)
            case = f"M = {code.length}, p = {p}"
            comparisons += [share(f"{case}, same word", printed[column], own, made),
                            share(f"{case}, next word", 1 - printed[column], later, made)]
    return Finding(
        "Table IV: where deletions are detected",
        "Scoring starts at the true boundary of each word that lost symbols. An entry is "
        f"the share of its deletions declared in that word, or in the next. {OVERLAP}",
        comparisons)


def misclassified(code: core.code, p: float, count: int,
                  random: np.random.Generator) -> float:
    sent = random_words(code, count / p / code.length + 2, random)
    received = core.impair_symbols(sent.ravel(), code.alphabet_size, downward_rate=p,
                                   seed=int(random.integers(2 ** 63))).reshape(sent.shape)
    changes = (received != sent)[:-2].sum(axis=1)
    return sum(declared(code, received[first:first + 3].ravel())[0]
               for first in np.flatnonzero(changes)) / changes.sum()


def misclassification(effort: Effort) -> Finding:
    random = np.random.default_rng([effort.seed, 1])
    chances = (0.003, 0.01, 0.03, 0.1)
    six, seven = ([misclassified(code, p, effort.of(30_000), random) for p in chances]
                  for code in map(core.make_code, CODES))
    plot = curves({"M = 6": (chances, six), "M = 7": (chances, seven)}, xscale="log",
                  ylim=(0, 0.25), xlabel="Probability of a downward substitution",
                  ylabel="Deletions declared per substitution")
    return Finding(
        "Substitutions taken for deletions",
        "A symbol becomes any smaller one, and scoring starts where its word does.",
        [Comparison(f"p = {p}", "more for M = 6 than for M = 7", f"{a:.3f} and {b:.3f}",
                    bool(a > b)) for p, a, b in zip(chances, six, seven)],
        {"Misclassification": plot}, "Figure 1")


def block_errors(effort: Effort) -> Finding:
    chances = (0.003, 0.005, 0.01, 0.03, 0.09)
    rows = effort.sweep([*CODES, "comma-free:l1=4,l2=3"], "deletion:resync=paper",
                        chances, ["paper"], 2000, 20_000_000)
    return Finding(
        "Block error rates, with words matched by their place in the stream",
        "The paper's four hypotheses cut a stream, and each piece is decoded. The text "
        "has the rate fall earlier for M = 7 than for M = 6, and does not say how words "
        "were scored. Here a piece stands for the word that it came from, so a lost "
        "word costs only itself. The next result scores them the other way.",
        [Comparison(f"p = {six.probability}", "lower for M = 7 than for M = 6",
                    f"{seven.bler:.3g} and {six.bler:.3g}", seven.bler < six.bler)
         for six, seven in zip(rows[:len(chances)], rows[len(chances):])],
        {"Words not restored": error_rates(rows)}, "Figure 2")


def wrong_by_number(code: core.code, p: float, random: np.random.Generator) -> float:
    """The share of one run's words i for which output word i is not the same."""
    sent = random.integers(2, dtype=np.uint8, size=(
        round(PRINTED_DELETIONS / p / code.length), code.message_bits))
    received = core.impair_symbols(code.encode(sent).ravel(), code.alphabet_size,
                                   deletion_rate=p, seed=int(random.integers(2 ** 63)))
    found = core.find_blocks(code, received, "paper")[:len(sent)]
    right = 0
    for length in np.unique(found["length"]):
        numbers = np.flatnonzero(found["length"] == length)
        result = code.decode(received[found["start"][numbers, None] + np.arange(length)])
        right += np.sum(result.ok & (result.bits == sent[numbers]).all(axis=1))
    return 1 - right / len(sent)


def block_errors_by_number(effort: Effort) -> Finding:
    random, runs = np.random.default_rng([effort.seed, 2]), max(effort.of(400), 20)
    chances = (0.03, 0.04, 0.05, 0.06, 0.07)
    shares = np.array([[[wrong_by_number(code, p, random) for _ in range(runs)]
                        for p in chances] for code in map(core.make_code, CODES)])
    six, seven = shares.mean(axis=2)
    margins = STANDARD_ERRORS * np.sqrt(shares.var(axis=2, ddof=1).sum(axis=0) / runs)
    plot = curves({"M = 6": (chances, six), "M = 7": (chances, seven)}, yscale="log",
                  xlabel="Probability of a deletion", ylabel="Block error rate")
    return Finding(
        "Block error rates, with words matched by their number",
        f"Output word i is compared with sent word i, in {runs} runs of about "
        f"{PRINTED_DELETIONS} deletions. Once a run has lost or gained a word, most of "
        "its later words are wrong. The claim agrees unless the rate for M = 7 is higher "
        f"by over {STANDARD_ERRORS} standard errors.",
        [Comparison(f"p = {p}", "lower for M = 7 than for M = 6", f"{b:.3g} and {a:.3g}",
                    bool(b < a + margin))
         for p, a, b, margin in zip(chances, six, seven, margins)],
        {"Words out of place or not restored": plot}, "Figure 2")


PAPER = Paper("R. Heymann, H. C. Ferreira and T. G. Swart",
              "Combined Permutation Codes for Synchronization",
              (codebooks, detection, location, misclassification, block_errors,
               block_errors_by_number))
