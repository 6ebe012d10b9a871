# SPDX-License-Identifier: GPL-3.0-or-later
"""Users' own channels and codes in sweeps."""

import functools

import numpy as np
import pytest
from gnuradio import permcode
from gnuradio.permcode import sweeps


def erasing(code, symbols, p, rng):
    return np.where(rng.random(symbols.shape) < p, -1, symbols)


def deleting(code, symbols, p, rng):
    return [block[rng.random(len(block)) >= p] for block in symbols]


def flipping(code, symbols, p, rng):
    return permcode.impair_matrix(code, symbols, flip_rate=p, seed=rng.integers(2 ** 32))


def noisy(code, symbols, esn0_db, rng):
    tones = permcode.impair_matrix(code, symbols) * 10 ** (esn0_db / 20)
    return tones + rng.normal(0, 0.5 ** 0.5, (*tones.shape, 2)) @ [1, 1j]


@pytest.mark.parametrize("function, name, decoder, point", [
    (erasing, "erasure", "hard", dict(probability=0.5)),
    (deleting, "deletion", "hard", dict(probability=0.2)),
    (flipping, "flip", "soft", dict(probability=0.2)),
    (noisy, "awgn", "coherent", dict(esn0=1)), (noisy, "awgn", "hard", dict(esn0=4))])
def test_a_function_equals_the_channel_that_it_copies(function, name, decoder, point):
    options = dict(codes="affine:M=5", errors=1500, **point)
    own, named = sweeps.run(**options, channels=[function, name], decoders=decoder)
    assert own.bler == pytest.approx(named.bler, 0.13)
    assert own.channel == f"function:{function.__name__}"
    assert [own] == sweeps.run(**options, channels=function, decoders=decoder, jobs=1)


def test_mutual_information_on_a_function():
    assert sweeps.mutual_information("uncoded:M=4", erasing, probability=0.25) == (
        pytest.approx(1.5, abs=0.03))


def fails_later(code, symbols, p, rng):
    return symbols if len(symbols) < 10 else {}["key"]


@pytest.mark.parametrize("function, message", [
    (lambda symbols: symbols, r"\(code, symbols, value, rng\) raised TypeError"),
    (fails_later, "fails_later.* raised KeyError"),
    (lambda code, symbols, p, rng: None, "returned None"),
    (lambda code, symbols, p, rng: symbols[1:], r"the shape \(1, 5\); for 2 blocks"),
    (lambda code, symbols, p, rng: symbols + 0.5, "whole symbols"),
    (lambda code, symbols, p, rng: symbols.astype(str), "returned <U")])
def test_a_faulty_function_is_named(function, message):
    with pytest.raises(ValueError, match=message):
        sweeps.run("affine:M=5", function, probability=0.1)


def test_an_edited_function_does_not_resume(tmp_path):
    def scaled(factor):
        return lambda code, symbols, p, rng: erasing(code, symbols, factor * p, rng)

    options = dict(codes="cyclic:M=4", probability=0.4, output=tmp_path / "t.csv")
    rows = sweeps.run(channels=scaled(1), **options)
    assert sweeps.run(channels=scaled(1), **options, progress=pytest.fail) == rows
    with pytest.raises(ValueError, match="has been edited"):
        sweeps.run(channels=scaled(2), **options)


class Twice(permcode.python_code):
    name, message_bits, length, alphabet_size = "=swap twice", 2, 2, 4
    batches = []

    def encode_blocks(self, bits):
        return np.repeat(bits @ [[2], [1]], 2, axis=1)

    def decode_blocks(self, symbols):
        self.batches.append(len(symbols))
        tone = symbols.max(axis=1, keepdims=True)
        return tone >> [1, 0] & 1, ((symbols == tone) | (symbols < 0)).all(axis=1)


@pytest.mark.parametrize("channel, point", [
    ("erasure", dict(probability=0.3)), ("flip", dict(probability=0.1)),
    ("awgn", dict(ebn0=4)), ("waveform:sample_rate=800", dict(ebn0=4))])
def test_a_python_code_gets_batches_and_equals_its_table(channel, point, tmp_path):
    Twice.batches.clear()
    options = dict(codes=[Twice(), permcode.table_code([[t, t] for t in range(4)])],
                   channels=channel, decoders=["best", "hard"], output=tmp_path / "t.csv")
    rows = sweeps.run(**options, **point, jobs=3)
    counts = [(row.blocks, row.bit_errors) for row in rows]
    assert counts[:len(rows) // 2] == counts[len(rows) // 2:]
    assert min(Twice.batches) > 500
    assert sweeps.run(**options, **point, progress=pytest.fail) == rows


def test_a_faulty_code_ends_the_sweep_with_its_error():
    class Faulty(Twice):
        def decode_blocks(self, symbols):
            return 1 / 0

    with pytest.raises(permcode.code_error, match="decode_blocks raised ZeroDivision"):
        sweeps.run(Faulty(), "erasure", probability=[0.1, 0.2], jobs=3)
    with pytest.raises(ValueError, match=r"make one with Twice\(\)"):
        sweeps.run(Twice, ebn0=3)


def test_keywords_tell_functions_apart():
    def capped(code, symbols, p, rng, most):
        return erasing(code, symbols, min(p, most), rng)

    low, high = sweeps.run("uncoded:M=2", [functools.partial(capped, most=most)
                                           for most in (0.1, 0.9)], probability=0.5)
    assert low.channel == "function:capped,most=0.1" and low.bler < 0.2 < high.bler


def test_what_the_table_cannot_tell_apart_is_not_taken_for_one():
    def scaled(factors):
        return lambda code, symbols, p, rng: erasing(code, symbols, factors[0] * p, rng)

    with pytest.raises(ValueError, match="give them different names"):
        sweeps.run("uncoded:M=2", [scaled([1]), scaled([2])], probability=0.1)
    with pytest.raises(ValueError, match="give them different names"):
        sweeps.run([Twice(), Twice()], "erasure", probability=0.1)
    assert len(sweeps.run("uncoded:M=2", [erasing, erasing], probability=0.1)) == 1
