#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Stores a file in simulated flash cells, ages them and reads it back, with and without
a code. Exits with 1 if the coded copy did not survive."""

import argparse
import math
import sys
from pathlib import Path
from typing import Tuple

import numpy as np
from gnuradio import permcode


def in_rows(data: bytes, width: int) -> np.ndarray:
    bits = np.unpackbits(np.frombuffer(data, np.uint8))
    return np.pad(bits, (0, -bits.size % width)).reshape(-1, width)


def aged(words: np.ndarray, args: argparse.Namespace) -> np.ndarray:
    charges = permcode.flash_channel(
        permcode.to_charges(words), leakage=args.leakage, spread=args.spread,
        drop_rate=args.drop, seed=args.seed)
    return permcode.from_charges(charges)


def store_uncoded(data: bytes, cells: int, args: argparse.Namespace) -> Tuple[int, int]:
    """Every order of the cells stands for a number, so every change is a wrong one."""
    rows = in_rows(data, math.factorial(cells).bit_length() - 1)
    words = np.array([permcode.unrank(int("".join(map(str, row)), 2), cells)
                      for row in rows])
    return len(words), int((aged(words, args) != words).any(axis=1).sum())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, default=Path(__file__))
    parser.add_argument("--code", default="ulam-recursive:M=256,t=3")
    parser.add_argument("--leakage", type=float, default=0.2, help="mean share lost")
    parser.add_argument("--spread", type=float, default=0.002,
                        help="how unevenly the cells leak")
    parser.add_argument("--drop", type=float, default=0.001,
                        help="chance that a cell suddenly loses charge")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()

    data = args.file.read_bytes()
    if not data:
        raise ValueError(f"{args.file} is empty")
    code = permcode.make_code(args.code)
    rows = in_rows(data, code.message_bits)
    result = code.decode(aged(code.encode(rows), args))
    lost = int((~result.ok).sum())
    wrong = int((result.ok & (result.bits != rows).any(axis=1)).sum())
    plain_words, plain_wrong = store_uncoded(data, code.length, args)

    print(f"{len(data)} bytes in words of {code.length} simulated cells\n")
    line = "{:28}{:>8}{:>16}{:>15}{:>16}".format
    print(line("storage", "words", "moves repaired", "reported lost", "silently wrong"))
    print(line("uncoded", plain_words, 0, 0, plain_wrong))
    print(line(code.spec, len(rows), int(result.corrected.sum()), lost, wrong))
    intact = np.packbits(result.bits).tobytes()[:len(data)] == data
    print(f"\nThe coded copy came back {'intact' if intact else 'damaged'}.")
    return 0 if intact else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, ValueError) as error:
        print(f"flash_storage: {error}", file=sys.stderr)
        sys.exit(2)
