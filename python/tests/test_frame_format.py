# SPDX-License-Identifier: GPL-3.0-or-later
"""A second transmitter, written from the documents of the two formats and the groups."""

import functools
import itertools
import zlib

import numpy as np
import pytest
from gnuradio import permcode
from gnuradio.permcode.permcode_python import _file_splitter

SYNC = "36105742 41723605 07462153 45137206 40763125 31745026 32516704 27035641".split()
RENAMINGS = ("01234567 24075163 67103452 05321476 07645132 25670413 24105763 "
             "34752160").split()
PROFILES = {"robust": (0, 196, 8), "fast": (1, 232, 28), "powerline": (2, 196, 8)}


@functools.cache
def projective_words():
    quotient = {(q * b % 7, b): q for q in range(7) for b in range(1, 7)}
    points = [(x, 1) for x in range(7)] + [(1, 0)]
    return sorted({tuple(quotient.get(((a * x + b * y) % 7, (c * x + d * y) % 7), 7)
                         for x, y in points)
                   for a, b, c, d in itertools.product(range(7), repeat=4)
                   if (a * d - b * c) % 7})


@functools.cache
def even_words():
    return [word for word in itertools.permutations(range(8))
            if sum(a > b for a, b in itertools.combinations(word, 2)) % 2 == 0]


def byte_word(byte, place):
    return [int(RENAMINGS[place % 8][tone]) for tone in projective_words()[byte]]


def times(a, b, polynomial=0x11D):
    product = 0
    for bit in f"{b:b}":
        product = min(product << 1, product << 1 ^ polynomial) ^ a * int(bit)
    return product


def with_checks(data, count):
    generator, root = [1], 1
    for _ in range(count):
        root = times(root, 2)
        generator = [a ^ times(b, root) for a, b in zip([*generator, 0], [0, *generator])]
    rest = [0] * count
    for byte in data:
        rest = [r ^ times(g, byte ^ rest[0])
                for r, g in zip([*rest[1:], 0], generator[1:])]
    return data + bytes(rest)


def whitened(data):
    states = itertools.accumulate(
        data, lambda x, _: (1664525 * x + 1013904223) % 2**32, initial=0)
    return bytes(byte ^ x >> 24 for byte, x in zip(data, list(states)[1:]))


def encoded(data, words):
    size = len(words).bit_length() - 1
    blocks = -(-8 * len(data) // size)
    padded = data.ljust(-(-blocks * size // 8), b"\0")
    bits = "".join(f"{byte:08b}" for byte in whitened(padded))
    return [tone for n in range(blocks) for tone in words[int(bits[n * size:][:size], 2)]]


def name_of(words):
    size = len(words).bit_length() - 1
    symbols = [len(words[0]), *encoded(bytes(2 * size), words)]
    return 1 + zlib.crc32(np.array(symbols, ">u2").tobytes()) % 63


def frame_tones(payload, profile, other_words):
    number, block_bytes, check_period = PROFILES[profile]
    name = name_of(other_words) if other_words else 0
    header = (1 << 21 | number << 18 | name << 12 | len(payload)).to_bytes(3, "big")
    tones = []
    for n, byte in enumerate(with_checks(header, 3)):
        tones += [*map(int, SYNC[n]), *byte_word(byte, 2 * n + 1)]
    tones += map(int, SYNC[6] + SYNC[7])

    body, so_far = b"", header
    for block in np.array_split(np.frombuffer(payload, np.uint8),
                                max(1, -(-len(payload) // block_bytes))):
        so_far += block.tobytes()
        body += with_checks(block.tobytes() + zlib.crc32(so_far).to_bytes(4, "big"),
                            2 * -(-(len(block) + 18) // check_period))
    if words := other_words or profile == "fast" and even_words():
        return tones + [tone + (8 - len(words[0])) // 2 for tone in encoded(body, words)]
    return tones + [tone for place, byte in enumerate(whitened(body), 14)
                    for tone in byte_word(byte, place)]


@pytest.mark.parametrize("length", [0, 30, 469])
@pytest.mark.parametrize("profile, cyclic", [
    ("robust", False), ("fast", False), ("powerline", False), ("robust", True)])
def test_the_documented_frame_is_the_one_sent(profile, cyclic, length):
    payload = np.random.default_rng(length).bytes(length)
    words = [[(x + b) % 5 for x in range(5)] for b in range(5)] if cyclic else None
    hertz = np.repeat(1500 + (np.array(frame_tones(payload, profile, words)) - 3.5) * 100,
                      80)
    expected = np.exp(2j * np.pi * (np.cumsum(hertz) - hertz) / 8000)

    code = permcode.make_code("cyclic:M=5") if cyclic else None
    sent = permcode.frame_transmitter(8000, 100, 1500, profile, code).modulate(payload)
    np.testing.assert_allclose(sent, expected, atol=1e-3)


def test_the_documented_repair_part_is_the_one_sent():
    contents = b"123456789"
    first, second = ([int(part.hex()[n:n + 3], 16) for n in range(0, 12, 3)]
                     for part in (contents[:6], contents[6:] + bytes(3)))
    # The line through the two data parts, at position 2.
    repair = "".join(f"{a ^ times(a ^ b, 2, 0x1053):03x}" for a, b in zip(first, second))
    assert _file_splitter(contents, 13, 0.5).payload(2).hex() == "01e30692830902" + repair
