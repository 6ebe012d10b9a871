# SPDX-License-Identifier: GPL-3.0-or-later
"""Mappings that later versions must keep, beyond those that the papers print."""
import numpy as np
import pytest
from gnuradio import permcode


@pytest.mark.parametrize("spec, message_bits, opening", [
    ("cyclic:M=100", 6, "44 45 46 47 48 49 50 51 52 53"),
    ("affine:M=9", 6, "5 4 3 2 1 0 8 7 6"),
    ("affine:M=16", 7, "5 15 2 8 11 1 12 6 10 0 13 7 4 14 3 9"),
    ("affine:M=256", 15, "90 13 244 163 27 76 181 226 216 143"),
    ("projective:M=9", 8, "3 1 6 7 4 8 5 2 0"),
    ("projective:M=10", 9, "4 9 7 5 0 3 8 2 6 1"),
    ("projective:M=128", 20, "45 117 124 123 65 21 49 1 66 20"),
    ("mathieu:M=11", 12, "3 10 8 7 6 5 0 4 9 1 2"),
    ("mathieu:M=12", 16, "5 9 8 10 7 1 11 6 3 4 2 0"),
    ("even:M=10", 20, "4 0 5 7 2 1 8 9 3 6"),
    ("partition:M=5,K=1,rate=improved", 8, "0 4 2 1 3 4 2 3 1 0"),
    ("partition:M=6,K=1", 9, "4 3 1 5 0 2 2 0 4 1 3 5"),
    ("partition:M=7,K=1", 12, "2 5 1 3 4 0 6 5 0 1 6 4 3 2"),
    ("partition:M=8,K=1", 15, "3 2 5 1 4 7 6 0 3 4 0 1 5 6 7 2"),
    ("partition:M=9,K=1", 18, "7 5 6 0 4 1 3 2 8 7 1 5 8 0 4 6 3 2"),
    ("partition-sync:M=4,K=1,rate=improved", 11, "3 1 2 0 3 0 2 1 1 3 0 2 2 1 3 0"),
    ("partition-sync:M=5,K=1,rate=improved", 14,
     "0 4 2 1 3 4 2 0 1 3 4 3 2 0 1 4 1 0 2 3"),
    ("partition-sync:M=8,K=1", 27,
     "3 2 5 1 4 7 6 0 7 4 3 5 0 1 6 2 3 4 0 1 5 6 7 2 7 3 2 6 0 5 1 4"),
    ("comma-free:l1=4,l2=5", 7, "2 1 3 0 7 5 6 8 4"),
    ("comma-free:l1=8,l2=8", 24, "3 6 0 7 5 4 2 1 14 10 9 12 13 8 11 15"),
    ("comma-free:l1=13,l2=3", 29, "5 1 3 12 8 4 9 2 10 11 6 7 0 15 14 13"),
])
def test_the_block_of_a_fixed_message(spec, message_bits, opening):
    bits = np.resize([1, 0, 1, 1, 0, 0, 1], message_bits)
    symbols = permcode.make_code(spec).encode(bits)
    expected = list(map(int, opening.split()))
    assert symbols[:len(expected)].tolist() == expected
