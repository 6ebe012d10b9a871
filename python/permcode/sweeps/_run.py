# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep from its arguments to its rows."""

import itertools
import numbers
import time
from typing import Any, Callable, Iterable, Optional, Sequence, Union

from .. import permcode_python as core
from .._atomic import PathName
from ._channels import Channel
from ._plan import MOST_POINTS, make_points
from ._rows import Row
from ._schedule import Tally, work_on
from ._store import EXISTING, Store
from ._workers import open_workers

DEFAULT_ERRORS = 100
DEFAULT_MAX_BLOCKS = 10_000_000
MOST_COUNTED = 10 ** 15
MOST_JOBS = 1024
SAVE_SECONDS = 1.0

Code = Union[str, core.code]
Values = Union[float, Iterable[float]]


def run(codes: Union[Code, Iterable[Code]],
        channels: Union[str, Iterable[str]] = "awgn", *,
        ebn0: Values = (), probability: Values = (),
        decoders: Union[str, Iterable[str]] = "best",
        errors: int = DEFAULT_ERRORS, max_blocks: int = DEFAULT_MAX_BLOCKS,
        time_limit: Optional[float] = None, jobs: Optional[int] = None,
        scheduler: Optional[str] = None, output: Optional[PathName] = None,
        existing: str = "resume",
        progress: Optional[Callable[[float, int, int], None]] = None,
        seed: int = 0) -> list[Row]:
    """Simulates each code, channel, decoder and point; returns the rows in that order.

    The points are `ebn0` in dB or a `probability`, as the channels require. A point stops
    at `errors` block errors, at `max_blocks`, or after `time_limit` seconds of the
    workers' time. Without a time limit, `seed` fixes every count.

    The work runs on `jobs` threads (default: one per core), or on the Dask cluster whose
    `scheduler` has this address. `progress` is called with the points done, the points
    in all, and the number of workers.

    `output` is a CSV file, from which the same call resumes. If it holds other results,
    `existing` must be "append" or "overwrite". Bad arguments raise ValueError before any
    work starts.
    """
    _check_options(time_limit, jobs, scheduler, existing)
    points = make_points(
        [core.make_code(code) if isinstance(code, str) else code
         for code in _listed("codes", codes, (str, core.code))],
        [Channel.parse(spec) for spec in _listed("channels", channels, str)],
        _listed("decoders", decoders, str),
        [float(value) for value in _listed("ebn0", ebn0, numbers.Real)],
        [float(value) for value in _listed("probability", probability, numbers.Real)],
        target_errors=_whole("errors", errors, 1, MOST_COUNTED),
        max_blocks=_whole("max_blocks", max_blocks, 1, MOST_COUNTED),
        seed=_whole("seed", seed, 0, 2 ** 64 - 1))
    store = Store(output, [point.row for point in points], existing)
    tallies = [Tally(point, store.start_of(point.row), time_limit) for point in points]

    with open_workers(jobs and int(jobs), scheduler) as workers:
        next_save = time.monotonic() + SAVE_SECONDS
        try:
            for done, count in work_on(tallies, workers):
                if progress:
                    progress(done, len(tallies), count)
                if (now := time.monotonic()) > next_save:
                    _save(store, tallies, is_last=False)
                    # However long the table, saving takes at most a tenth of the time.
                    next_save = now + max(SAVE_SECONDS, 10 * (time.monotonic() - now))
        finally:
            _save(store, tallies, is_last=True)
    return [tally.row for tally in tallies]


def _save(store: Store, tallies: Sequence[Tally], is_last: bool) -> None:
    store.save([tally.row for tally in tallies if tally.is_done],
               [tally.row for tally in tallies if tally.row.blocks and not tally.is_done],
               is_last)


def _check_options(time_limit: Optional[float], jobs: Optional[int],
                   scheduler: Optional[str], existing: str) -> None:
    if time_limit is not None and not time_limit > 0:
        raise ValueError(f"time_limit must be above 0 seconds, not {time_limit}")
    if jobs is not None:
        _whole("jobs", jobs, 1, MOST_JOBS)
        if scheduler is not None:
            raise ValueError("jobs are local threads; a scheduler has its own workers")
    if existing not in EXISTING:
        raise ValueError(f"existing must be one of {', '.join(EXISTING)}, "
                         f"not {existing!r}")


def _listed(name: str, given: Any, kind: Any) -> list:
    """One value, or any iterable of them."""
    is_single = isinstance(given, str) or not isinstance(given, Iterable)
    values = [given] if is_single else list(itertools.islice(given, MOST_POINTS + 1))
    if len(values) > MOST_POINTS:
        raise ValueError(f"{name} has more values than a sweep's {MOST_POINTS} points")
    for value in values:
        if not isinstance(value, kind):
            raise ValueError(f"{name} cannot hold {value!r}")
    return values


def _whole(name: str, value: Any, lowest: int, highest: int) -> int:
    if not (isinstance(value, numbers.Real) and lowest <= float(value)
            and value <= highest and value % 1 == 0):
        raise ValueError(f"{name} must be a whole number from {lowest} to {highest}, "
                         f"not {value!r}")
    return int(value // 1)
