# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import permcode
from stream_helpers import run_chain, tag, tagged

SENT = np.random.default_rng(1).integers(8, size=200_000)


def received(**faults):
    return permcode.impair_symbols(SENT, 8, **faults)


def test_each_fault_has_its_rate():
    rate = pytest.approx(0.1, abs=0.003)
    assert np.array_equal(received(), SENT)
    assert 1 - len(received(deletion_rate=0.1)) / len(SENT) == rate
    assert len(received(insertion_rate=0.1)) / len(SENT) - 1 == rate
    assert np.mean(received(substitution_rate=0.1) != SENT) == rate
    assert np.mean(received(erasure_rate=0.1) == -1) == rate
    lowered = received(downward_rate=0.1)
    assert np.mean((lowered != SENT)[SENT > 0]) == rate and (lowered <= SENT).all()


def test_bursts_come_in_runs():
    silence = np.full(100_000, -1)
    hit = permcode.impair_symbols(silence, 8, burst_rate=0.001, burst_length=20) >= 0
    runs = np.diff(np.flatnonzero(np.diff(hit, prepend=False, append=False)))[::2]
    assert np.median(runs) == runs[:-1].min() == 20 and 70 < len(runs) < 130


def test_moves_go_both_ways_within_their_span():
    sent = np.arange(1024)
    words = [permcode.impair_symbols(sent, 1024, move_rate=0.001, move_span=5, seed=seed)
             for seed in range(400)]
    assert all(np.array_equal(np.sort(word), sent) for word in words)
    moves = [permcode.ulam_distance(sent, word) for word in words]
    assert np.mean(moves) == pytest.approx(1.024, abs=0.15)
    shifts = {shift for word, count in zip(words, moves) if count == 1
              for shift in word - sent}
    assert shifts == set(range(-5, 6))


@pytest.mark.parametrize("cut", [None, 1, 13])
def test_the_block_equals_the_function(cut):
    faults = dict.fromkeys(["deletion_rate", "insertion_rate", "substitution_rate",
                            "downward_rate", "erasure_rate", "move_rate", "burst_rate"],
                           0.02)
    sent = SENT[:999]
    sink = run_chain(sent, "ss", permcode.symbol_channel(8, **faults, seed=5), cut=cut)
    assert sink.data() == permcode.impair_symbols(sent, 8, **faults, seed=5).tolist()
    assert sink.data() != permcode.impair_symbols(sent, 8, **faults, seed=6).tolist()


def test_a_tag_moves_to_the_next_symbol_that_survives():
    sink = run_chain(np.arange(1000), "ss",
                     permcode.symbol_channel(1000, deletion_rate=0.3),
                     tags=[tag(place, "at", place) for place in range(0, 990, 30)], cut=7)
    assert tagged(sink, "at") == {np.searchsorted(sink.data(), place): place
                                  for place in range(0, 990, 30)}


@pytest.mark.parametrize("name, value", [("deletion_rate", 1.5), ("move_rate", np.nan),
                                         ("burst_length", 0), ("move_span", 10**6)])
def test_wrong_arguments(name, value):
    with pytest.raises(ValueError, match=f"{name} must be"):
        permcode.symbol_channel(8, **{name: value})


def test_a_batch_is_impaired_row_by_row():
    words = np.tile(np.arange(8), (200, 1))
    moved = permcode.impair_symbols(words, 8, move_rate=0.2)
    assert np.array_equal(np.sort(moved), words) and len(np.unique(moved, axis=0)) > 50
    shortened = permcode.impair_symbols(words, 8, deletion_rate=0.1)
    assert len(shortened) == 200 and {6, 7, 8} <= set(map(len, shortened))


def test_right_moves_go_only_to_later_places():
    block, sent = permcode.symbol_channel(1024, move_span=5), np.arange(1024)
    block.set_rate("right_move_rate", 0.01)
    shifts = np.array(run_chain(sent, "ss", block).data()) - sent
    assert shifts.min() <= -4 and shifts.max() <= 2  # a move pulls others one place back
