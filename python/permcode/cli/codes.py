# SPDX-License-Identifier: GPL-3.0-or-later
"""permcode codes: the families, or the facts of one code."""

import argparse
import math
import warnings

from .. import load_code
from .. import permcode_python as core


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("spec", nargs="?", metavar="SPEC",
                        help="a code, such as projective:M=8; without it, every family")


def run(args: argparse.Namespace) -> int:
    if args.spec is None:
        print_columns([("EXAMPLE", "FAMILY")]
                      + [(family.example, family.summary) for family in core.families()])
        print("\n'permcode codes SPEC' describes one code. A python_code of your own is"
              "\npython:class=NAME,file=PATH.")
    else:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "table:")  # they are among the notes
            print_columns(facts(load_code(args.spec)))
    return 0


def print_columns(rows: list[tuple[str, str]]) -> None:
    width = max(len(left) for left, _ in rows)
    for left, right in rows:
        print(f"{left:{width}}  {right}")


def facts(code: core.code) -> list[tuple[str, str]]:
    at_once = f", {code.tones_per_slot} at once" if code.tones_per_slot > 1 else ""
    at_least = "" if code.distance_is_exact else "at least "
    rows = [
        ("code", code.spec),
        ("length", f"{code.length} slots"),
        ("tones", f"{code.alphabet_size}{at_once}"),
        ("bits", f"{code.message_bits} in a block"),
        ("rate", f"{code.message_bits / code.length:.4g} bits per slot"),
        ("distance", f"{at_least}{code.distance} ({code.metric} metric)" if code.distance
         else "none claimed"),
        ("corrects", code.corrects),
        ("bound", bound(code)),
    ]
    if code.decoders:
        rows.append(("decoders", ", ".join(code.decoders) + " (the key 'decoder')"))
    return rows + [("note", note) for note in code.notes]


def bound(code: core.code) -> str:
    """Singleton's bound: blocks must still differ with distance - 1 slots taken away."""
    tones, distance = code.alphabet_size, max(code.distance, 1)
    if code.metric not in ("Hamming", "Ulam"):
        distance = 1
    if code.tones_per_slot > 1 or not code.sends_permutations:
        kind = "code"
        choices = math.comb(tones, code.tones_per_slot)
        bits = (code.length - distance + 1) * math.log2(choices)
    elif code.metric == "Ulam" and code.length == tones:
        kind = "permutation code"
        bits = math.log2(core.size_bounds(tones, distance, "ulam")[1])
    else:
        kind = "permutation code"
        removed = distance - 1 if code.metric == "Hamming" else 0
        whole_words, slots = divmod(removed, tones)
        bits = ((code.length // tones - whole_words) * math.log2(math.factorial(tones))
                - math.log2(math.factorial(slots)))
    return f"{bits:.2f} bits, the most for any {kind} of this length and distance"
