# SPDX-License-Identifier: GPL-3.0-or-later
"""The Ulam families' mappings from bits to words, which may never change."""

import hashlib
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import permcode
from gnuradio.permcode.cli.codes import bound
from stream_helpers import random_bits, run_chain

KNOWN_WORDS = [
    ("ulam-interleaved:M=35,t=2", 12345678, [(3, 20), (30, 1)],
     [15, 26, 27, 3, 14, 20, 21, 12, 28, 4, 25, 16, 32, 18, 29, 30, 11, 17, 8, 19, 0, 6,
      2, 33, 9, 5, 1, 22, 23, 34, 10, 31, 7, 13, 24]),
    ("ulam-recursive:M=16,t=1", 100000, [(2, 11)],
     [0, 15, 5, 12, 1, 13, 6, 11, 2, 9, 4, 10, 3, 8, 7, 14]),
    ("ulam-recursive:M=64,t=2", 123456789012345, [(5, 40), (60, 9)],
     [0, 46, 21, 38, 8, 33, 22, 47, 1, 42, 23, 44, 9, 37, 24, 39, 2, 41, 25, 35, 10, 32,
      26, 45, 3, 36, 27, 40, 11, 43, 28, 34, 4, 50, 16, 49, 12, 48, 17, 51, 5, 53, 18, 55,
      13, 52, 19, 54, 6, 57, 20, 58, 14, 59, 29, 56, 7, 61, 30, 62, 15, 60, 31, 63]),
    ("ulam-hadamard:k=4,s=3", 0, [(0, 26)],
     [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22,
      23, 24, 25, 26]),
    ("ulam-hadamard:k=4,s=3", 1, [(0, 26)],
     [20, 19, 18, 23, 22, 21, 26, 25, 24, 11, 10, 9, 14, 13, 12, 17, 16, 15, 2, 1, 0, 5,
      4, 3, 8, 7, 6]),
    ("ulam-hadamard:k=4,s=3", 2, [(0, 26)],
     [8, 7, 6, 5, 4, 3, 2, 1, 0, 17, 16, 15, 14, 13, 12, 11, 10, 9, 26, 25, 24, 23, 22,
      21, 20, 19, 18]),
    ("ulam-hadamard:k=4,s=3", 3, [(0, 26)],
     [24, 25, 26, 21, 22, 23, 18, 19, 20, 15, 16, 17, 12, 13, 14, 9, 10, 11, 6, 7, 8, 3,
      4, 5, 0, 1, 2]),
    ("ulam-partial:n=16,m=4,d=1", 0b10011100, [],
     [8, 16, 5, 17, 14, 18, 3, 19, 0, 1, 2, 4, 6, 7, 9, 10, 11, 12, 13, 15]),
    ("ulam-partial:n=16,m=8,d=3", 0b0001, [(3, 20)],  # x^4 + x + 1
     [0, 16, 1, 17, 2, 18, 11, 19, 4, 20, 5, 21, 14, 22, 15, 23, 3, 6, 7, 8, 9, 10, 12,
      13]),
    ("levenshtein:M=4", 0, [], [0, 1, 2, 3]),
    ("levenshtein:M=4", 1, [], [3, 0, 2, 1]),
    ("levenshtein:M=4", 2, [], [1, 0, 3, 2]),
    ("levenshtein:M=4", 3, [], [3, 1, 2, 0]),
]


def bits_of(number, code):
    return [int(bit) for bit in f"{number:0{code.message_bits}b}"]


@pytest.mark.parametrize("spec, message, moves, word", KNOWN_WORDS)
def test_known_words(spec, message, moves, word):
    code = permcode.make_code(spec)
    assert code.encode(bits_of(message, code)).tolist() == word
    for move in moves:
        word = permcode.apply_move(word, *move)
    result = code.decode(word)
    assert result.ok and result.corrected == len(moves)
    assert result.bits.tolist() == bits_of(message, code)


@pytest.mark.parametrize("spec, digest", [
    ("levenshtein:M=1024", "97d13d8d2d19c09b"),
    ("right-translocation:M=1023", "0b3d24c22abda6d3"),
    ("translocation:M=1024", "8e46b0a059003291"),
    ("ulam-interleaved:M=1015,t=3", "fb508e1f73cb9de9"),
    ("ulam-interleaved:M=255,t=2,components=paper", "cd0eca943f70e08d"),
    ("ulam-recursive:M=1001,t=5", "5f1c20b22eb9bd37"),
    ("ulam-hadamard:k=16,s=2,M=1000", "336a35fd9c29fb5d"),
])
def test_long_words(spec, digest):
    code = permcode.make_code(spec)
    word = code.encode(np.arange(code.message_bits) ** 2 % 7 % 2)
    assert hashlib.sha256(word.astype("<i2").tobytes()).hexdigest()[:16] == digest


@pytest.mark.parametrize("spec, sent, move, is_codeword", [
    ("right-translocation:M=9", [4, 5, 8, 7, 6, 1, 0, 3, 2], (1, 6), False),
    ("right-translocation:M=9", [4, 5, 8, 7, 6, 1, 2, 3, 0], (1, 6), True),
    ("translocation:M=12", [0, 10, 5, 9, 7, 2, 6, 4, 11, 3, 1, 8], (1, 7), False),
    ("translocation:M=12", [3, 10, 5, 9, 7, 2, 6, 4, 11, 0, 1, 8], (1, 7), True),
])
def test_the_papers_examples_as_printed_and_corrected(spec, sent, move, is_codeword):
    code = permcode.make_code(spec)
    result = code.decode(permcode.apply_move(sent, *move))
    assert result.ok == is_codeword
    assert not is_codeword or code.encode(result.bits).tolist() == sent


@pytest.mark.parametrize("spec", [
    "right-translocation:M=8", "translocation:M=12", "ulam-interleaved:M=35,t=2",
    "ulam-recursive:M=64,t=2", "ulam-partial:n=16,m=8,d=3", "ulam-hadamard:k=4,s=3"])
def test_the_decoder_block_undoes_a_move_in_each_word(spec):
    code = permcode.make_code(spec)
    bits = random_bits(code, 7)
    sent = run_chain(bits.ravel(), "bs", permcode.encoder(code)).data()
    moved = [permcode.apply_move(word, start, code.length - 1)
             for start, word in enumerate(np.reshape(sent, (7, -1)))]
    decoded = run_chain(np.ravel(moved), "sb", permcode.decoder(code)).data()
    assert decoded == bits.ravel().tolist()


def test_codes_command_lists_every_family(cli):
    listing = cli("codes").stdout.decode()
    assert all(family.example in listing for family in permcode.families())


def test_no_example_beats_its_bound():
    for family in permcode.families():
        if family.name != "table":
            code = permcode.make_code(family.example)
            assert float(bound(code).split()[0]) >= code.message_bits
    assert bound(permcode.make_code("projective:M=8")).startswith(f"{np.log2(336):.2f}")


def test_codes_command_describes_a_code(cli):
    text = cli("codes", "Ulam-Recursive: M=256, t=2").stdout.decode()
    for fact in "256 slots", "816 in", "5 (Ulam", "2 moves", "1652.03 bits":
        assert fact in text
    assert "unknown family" in cli("codes", "ulan:M=8", status=2).stderr


def test_flash_example():
    script = Path(__file__).parents[2] / "examples/flash_storage.py"
    lines = subprocess.check_output([sys.executable, script], text=True).splitlines()
    uncoded, coded = (line.split() for line in lines[3:5])
    assert int(uncoded[-1]) > 0
    assert int(coded[-3]) > 0 and coded[-2:] == ["0", "0"]
    assert lines[-1].endswith("intact.")
