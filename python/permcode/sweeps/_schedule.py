# SPDX-License-Identifier: GPL-3.0-or-later
"""Shares the points out among workers, so that their number changes no count.

A point is an endless row of blocks. Workers count stretches of it, which are added up in
order. The stretch that holds the last error is counted again, up to just that error.
"""

import concurrent.futures
import dataclasses
import itertools
import math
from typing import Iterator, Optional, Sequence

from ._plan import Point
from ._rows import NOISE_AXES, Row, added, identity, position
from ._workers import Outcome, Stretch, Workers

POLL_SECONDS = 0.25


class Tally:
    """The progress of one point."""

    def __init__(self, point: Point, row: Row, time_limit: Optional[float]) -> None:
        self.point = point
        self.row = row
        self.harder: Optional[Tally] = None  # must show an error before this one starts
        self.is_skipped = False
        self._time_limit = time_limit or math.inf
        self._seconds = 0.0
        self._handed_out = row.blocks
        self._chunk = 0  # unknown until a worker has answered
        self._speed = 0.0
        self._waiting: dict[int, tuple[Stretch, Outcome]] = {}
        self._recount: Optional[Stretch] = None
        self._is_ending = False

    @property
    def is_done(self) -> bool:
        return (self.is_skipped or self.row.stopped_by != "time"
                or self._seconds >= self._time_limit)

    @property
    def share_done(self) -> float:
        row = self.row
        return min(1.0, max(row.block_errors / row.target_errors,
                            row.blocks / row.max_blocks,
                            self._seconds / self._time_limit))

    def next_stretch(self, seconds: float) -> Optional[Stretch]:
        """About that much work, unless what is under way will probably do."""
        if self.harder and not self.harder.row.block_errors and not self.row.blocks:
            return None
        if self._is_ending:
            recount, self._recount = self._recount, None
            return recount
        row, first = self.row, self._handed_out
        wanted = min(self._likely_end() - first, self._speed * seconds)
        if first >= row.max_blocks or (first > row.blocks and wanted <= 0):
            return None
        end = first + 1
        if self._chunk:
            end = math.ceil(max(first + wanted, end) / self._chunk) * self._chunk
        self._handed_out = min(end, row.max_blocks)
        return Stretch(first, self._handed_out - first, self._errors_left)

    def take(self, stretch: Stretch, outcome: Outcome) -> None:
        self._chunk = outcome.chunk_blocks
        self._speed = max(outcome.counts["blocks"], self._chunk) / outcome.seconds
        self._waiting[stretch.first] = stretch, outcome
        while not self.is_done and self.row.blocks in self._waiting:
            stretch, outcome = self._waiting.pop(self.row.blocks)
            errors = outcome.counts["failures"] + outcome.counts["undetected_errors"]
            if errors >= self._errors_left and stretch.most_errors > self._errors_left:
                self._recount = stretch._replace(most_errors=self._errors_left)
                self._is_ending = True
                return
            self.row = added(self.row, outcome.counts)
            self._seconds += outcome.seconds

    @property
    def _errors_left(self) -> int:
        return self.row.target_errors - self.row.block_errors

    def _likely_end(self) -> float:
        row = self.row
        by_errors = row.blocks * row.target_errors / max(row.block_errors, 1)
        by_time = row.blocks + self._speed * min(self._time_limit - self._seconds, 1e12)
        return min(max(by_errors, row.blocks + 1), by_time)


def chain_curves(tallies: Sequence[Tally]) -> list[Tally]:
    """Makes each point wait for the next harder one of its curve, which comes first."""
    curves: dict[tuple, list[Tally]] = {}
    for tally in tallies:
        row = tally.row
        swept = NOISE_AXES if row.axis in NOISE_AXES else (row.axis,)
        anywhere = dataclasses.replace(row, **dict.fromkeys(swept))
        curves.setdefault(identity(anywhere), []).append(tally)
    for curve in curves.values():
        curve.sort(key=lambda tally: position(tally.row),
                   reverse=curve[0].row.axis not in NOISE_AXES)
        for harder, tally in zip(curve, curve[1:]):
            tally.harder = harder
    return [tally for curve in curves.values() for tally in curve]


def _without_skipped(tallies: Sequence[Tally]) -> list[Tally]:
    for tally in tallies:
        harder = tally.harder
        tally.is_skipped = bool(harder and harder.is_done and not harder.row.block_errors
                                and not tally.row.blocks)
    return [tally for tally in tallies if not tally.is_skipped]


def work_on(tallies: Sequence[Tally], workers: Workers) -> Iterator[tuple[float, int]]:
    """Runs until all are done. Yields the points done and the workers as it goes."""
    running: dict[concurrent.futures.Future, tuple[Tally, Stretch]] = {}
    unfinished = _without_skipped([tally for tally in tallies if not tally.is_done])
    started: set[Tally] = set()
    while unfinished:
        count = workers.size()
        room = count + 1 - len(running)  # one spare, so that no worker waits for us
        for tally, stretch in itertools.islice(
                _wanted(unfinished, workers.task_seconds), max(room, 0)):
            running[workers.submit(tally.point, stretch)] = tally, stretch
            started.add(tally)
        finished, _ = concurrent.futures.wait(running, POLL_SECONDS,
                                              concurrent.futures.FIRST_COMPLETED)
        for future in finished:
            tally, stretch = running.pop(future)
            tally.take(stretch, future.result())
            if tally.is_done and tally in started:
                started.remove(tally)
                unfinished.remove(tally)
                if not tally.row.block_errors:
                    unfinished = _without_skipped(unfinished)
        shares = sum(tally.share_done for tally in started)
        yield len(tallies) - len(unfinished) + shares, count


def _wanted(tallies: Sequence[Tally], seconds: float) -> Iterator[tuple[Tally, Stretch]]:
    """Earlier points come first, so that they are finished first."""
    for tally in tallies:
        while stretch := tally.next_stretch(seconds):
            yield tally, stretch
