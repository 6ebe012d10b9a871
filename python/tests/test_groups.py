# SPDX-License-Identifier: GPL-3.0-or-later
"""The words and promises of the group families."""
import itertools

import numpy as np
import pytest
from gnuradio import permcode
from stream_helpers import matrix_of, random_bits


def every_word(code):
    numbers = np.arange(2 ** code.message_bits)[:, None]
    return code.encode(numbers >> np.arange(code.message_bits)[::-1] & 1)


def gf8_product(a, b):
    product = (a * (b & 1)) ^ (a * (b & 2)) ^ (a * (b & 4))
    product ^= 0b10110 * (product >> 4)
    return product ^ 0b1011 * (product >> 3)


def fractions(p):
    def divide(top, bottom):
        return top * pow(bottom, -1, p) % p if bottom % p else p
    return {(*(divide(a * x + b, c * x + d) for x in range(p)), divide(a, c))
            for a, b, c, d in itertools.product(range(p), repeat=4)
            if (a * d - b * c) % p}


@pytest.mark.parametrize("spec, group", [
    ("uncoded:M=6", [(x,) for x in range(6)]),
    ("cyclic:M=6", [tuple((x + b) % 6 for x in range(6)) for b in range(6)]),
    ("affine:M=7", [tuple((a * x + b) % 7 for x in range(7))
                    for a in range(1, 7) for b in range(7)]),
    ("affine:M=8", [tuple(gf8_product(a, x) ^ b for x in range(8))
                    for a in range(1, 8) for b in range(8)]),
    ("projective:M=8", fractions(7)),
    ("even:M=6", [word for word in itertools.permutations(range(6))
                  if sum(a > b for a, b in itertools.combinations(word, 2)) % 2 == 0]),
], ids=lambda value: value if isinstance(value, str) else "")
def test_messages_take_the_first_words_in_lexicographic_order(spec, group):
    used = 2 ** (len(group).bit_length() - 1)
    assert list(map(tuple, every_word(permcode.make_code(spec)))) == sorted(group)[:used]


@pytest.mark.parametrize("n", [10, 64])
def test_long_even_words_follow_their_rank(n):
    code = permcode.make_code(f"even:M={n}")
    for bits in random_bits(code, 20):
        word = code.encode(bits)
        assert permcode.parity(word) == 0
        assert permcode.rank(word) // 2 == int("".join(map(str, bits)), 2)


@pytest.mark.parametrize("spec, distance", [
    ("cyclic:M=5", 5), ("affine:M=9", 8), ("affine:M=16", 15), ("projective:M=8", 6),
    ("projective:M=9", 7), ("projective:M=10", 8), ("even:M=7", 3), ("mathieu:M=11", 8),
    ("mathieu:M=12", 8)])
def test_minimum_distance(spec, distance):
    code = permcode.make_code(spec)
    words = every_word(code)
    rows = range(0, len(words), 1 if len(words) <= 2048 else len(words) // 32)
    nearest = min(np.partition((words != words[row]).sum(axis=1), 1)[1] for row in rows)
    assert code.distance == distance == nearest
    assert (np.sort(words) == np.arange(code.length)).all()


@pytest.mark.parametrize("spec", ["cyclic:M=5", "affine:M=5", "projective:M=6",
                                  "even:M=5"])
def test_every_input_within_the_radius_is_corrected(spec):
    code = permcode.make_code(spec)
    inputs = np.array(list(itertools.product(range(-1, code.length), repeat=code.length)),
                      np.int8)
    result = code.decode(inputs)
    erasures = (inputs < 0).sum(axis=1)
    for word in every_word(code):
        damage = (inputs != word).sum(axis=1)
        near = 2 * damage - erasures < code.distance
        assert result.ok[near].all() and (code.encode(result.bits[near]) == word).all()
        assert np.array_equal(result.corrected[near], damage[near])


@pytest.mark.parametrize("spec", ["mathieu:M=12", "projective:M=8", "projective:M=128",
                                  "affine:M=256", "cyclic:M=1024", "even:M=10",
                                  "even:M=64"])
def test_errors_and_erasures_at_the_radius(spec):
    code, random = permcode.make_code(spec), np.random.default_rng(2)
    bits = random_bits(code, 100)
    received = code.encode(bits)
    for word in received:
        errors = random.integers((code.distance + 1) // 2)
        places = random.permutation(code.length)[:code.distance - 1 - errors]
        word[places] = (word[places] + random.integers(1, code.length, len(places))
                        ) % code.length
        word[places[errors:]] = -1
    result = code.decode(received)
    assert result.ok.all() and np.array_equal(result.bits, bits)


def test_only_the_nearest_decoder_guesses_beyond_the_radius():
    bounded = permcode.make_code("projective:M=8")
    nearest = permcode.make_code("projective:M=8,decoder=nearest")
    received = np.random.default_rng(3).integers(8, size=(2000, 8))
    distances = np.sort((received[:, None] != every_word(bounded)).sum(axis=2))
    assert np.array_equal(bounded.decode(received).ok, distances[:, 0] <= 2)
    assert np.array_equal(nearest.decode(received).ok, distances[:, 0] < distances[:, 1])


@pytest.mark.parametrize("spec", ["uncoded:M=6", "cyclic:M=5", "projective:M=8",
                                  "even:M=6", "mathieu:M=11", "comma-free:l1=4,l2=4"])
def test_soft_decoding_is_maximum_likelihood(spec):
    code = permcode.make_code(spec)
    matrices = np.random.default_rng(4).normal(size=(30, code.alphabet_size, code.length))
    slots = np.arange(code.length)
    scores = np.sort(matrices[:, every_word(code), slots].sum(axis=2))
    result = code.decode_soft(matrices)
    chosen = matrices[np.arange(30)[:, None], code.encode(result.bits), slots].sum(axis=1)
    assert np.allclose(chosen, scores[:, -1], atol=1e-4)
    assert np.allclose(result.reliability, scores[:, -1] - scores[:, -2], atol=1e-4)


@pytest.mark.parametrize("spec", ["projective:M=128", "affine:M=256", "even:M=16",
                                  "comma-free:l1=8,l2=8"])
def test_bounded_soft_search_survives_a_carrier_and_an_impulse(spec):
    code = permcode.make_code(spec)
    for bits in random_bits(code, 4):
        matrix = matrix_of(code, code.encode(bits))
        matrix[3] += 5
        matrix[:, 11] += 5
        result = code.decode_soft(matrix)
        assert result.ok and np.array_equal(result.bits, bits)
