# SPDX-License-Identifier: GPL-3.0-or-later
"""The distance-preserving maps and their families, as a user meets them."""

import json
import subprocess
import sys

import numpy as np
import pytest
from conftest import ROOT
from gnuradio import permcode

# Pairs of digit vectors whose words are closer together than they are.
COUNTEREXAMPLES = [
    (32, 11, 10, [0, 24, 24, 23, 31, 24, 26, 21, 21, 30, 24, 24, 1],
     [4, 20, 19, 28, 26, 29, 26, 16, 26, 30, 19, 0, 30]),
    (64, 13, 12,
     [25, 32, 44, 48, 39, 54, 54, 61, 34, 63, 53, 0, 58],
     [7, 50, 50, 42, 45, 48, 60, 55, 40, 57, 59, 48, 4]),
    (256, 17, 16,
     [209, 110, 69, 162, 137, 129, 238, 185, 51, 228, 145, 249, 104, 255, 72, 0, 12],
     [103, 216, 77, 154, 145, 121, 246, 177, 59, 220, 153, 241, 112, 247, 80, 162, 226]),
]


@pytest.mark.parametrize("q, before, after, a, b", COUNTEREXAMPLES)
@pytest.mark.parametrize("tail", [[], [5, 0, 31]])
def test_wide_shift_maps_can_shrink_a_distance(q, before, after, a, b, tail):
    shift = permcode.shift_map(q, len(a + tail))
    assert permcode.hamming_distance(a, b) == before
    words = shift.encode(a + tail), shift.encode(b + tail)
    assert permcode.hamming_distance(*words) == after
    assert permcode.make_code(f"shift:q={q},n={shift.digits},d=1").distance == 0


@pytest.mark.parametrize("make, q", [(permcode.swap_map, 2), (permcode.swap_map, 8),
                                     (permcode.shift_map, 2), (permcode.shift_map, 3),
                                     (permcode.shift_map, 5)])
def test_a_map_alone_gives_its_digits_back_in_every_way(make, q):
    mapping = make(q, 9)
    digits = np.random.default_rng(1).integers(0, q, 9).tolist()
    word = mapping.encode(digits)
    matrix = 10 * np.eye(mapping.length)[:, word]
    assert mapping.estimate(word).tolist() == digits
    assert mapping.viterbi(matrix).tolist() == digits
    probabilities = np.exp(mapping.bcjr(matrix))
    assert probabilities.argmax(axis=1).tolist() == digits
    np.testing.assert_allclose(probabilities.sum(axis=1), 1, atol=1e-5)


def test_vote_options_reach_the_estimator():
    estimate = permcode.shift_map(2, 4).estimate
    received = [0, 1, 4, 3, 4]
    assert estimate(received).tolist() == [0, 0, 0, 0]
    assert estimate(received, window=1).tolist() == [0, 0, 1, 0]
    assert estimate(received, reliabilities=[1, 1, 2, 1, 1]).tolist() == [0, 0, 1, 0]
    assert estimate([-1, -1, 0, -1, -1], erasures_only=True).tolist() == [-1, 1, 0, 0]


def test_two_tones_cross_the_waveform_at_the_power_of_one():
    code = permcode.make_code("swap-dual:n=15,d=5")
    signal = {"tones": 16, "sample_rate": 3200, "baud": 100}
    bits = np.random.default_rng(2).integers(0, 2, code.message_bits)
    symbols = code.encode(bits)
    samples = permcode.modulate(symbols, **signal, tones_per_slot=2)
    powers = np.mean(abs(samples.reshape(16, -1)) ** 2, axis=1)
    np.testing.assert_allclose(powers, [1] * 13 + [0.5] * 3, atol=1e-3)
    energies = permcode.detect(samples, **signal)
    for rule in ("strongest", "single", "swap"):
        assert permcode.demap(code, energies, rule).tolist() == symbols.tolist()
    assert code.decode_soft(energies).bits.tolist() == bits.tolist()


def test_soft_decoding_gains_two_decibels_over_the_papers_estimators():
    specs = ["swap:q=2,n=15,d=5", "shift:q=2,n=15,d=5", "shift:q=3,n=8,d=4"]
    lines = subprocess.check_output([sys.executable, ROOT / "benchmarks/soft_gain.py",
                                     "--errors", "30", "--code", *specs]).splitlines()
    gains = [json.loads(line)["gain_db"] for line in lines]
    assert len(gains) == 2 * len(specs) and min(gains) >= 2


def test_gr_fec_decodes_better_from_likelihoods_than_from_bits():
    output = subprocess.check_output(
        [sys.executable, ROOT / "examples/outer_fec.py", "--frames", "40"], text=True)
    lost = {name: (int(hard), int(soft))
            for name, hard, soft in map(str.split, output.splitlines()[-2:])}
    assert set(lost) == {"convolutional", "ldpc"}
    assert all(3 * soft < hard for hard, soft in lost.values()), output


@pytest.mark.parametrize("spec", ["swap:q=2,n=15,d=5", "swap-dual:n=15,d=5",
                                  "shift:q=3,n=8,d=3", "trellis:M=4"])
def test_a_file_crosses_a_noisy_link(cli, tmp_path, spec):
    data = np.random.default_rng(3).bytes(100)
    (tmp_path / "in").write_bytes(data)
    cli("send", "in", "-o", "sent.wav", "--code", spec)
    cli("channel", "sent.wav", "-o", "heard.wav", "--esn0", 12, "--freq-offset", 23)
    cli("receive", "heard.wav", "-o", "out", "--code", spec)
    assert (tmp_path / "out").read_bytes() == data
