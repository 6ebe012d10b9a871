# SPDX-License-Identifier: GPL-3.0-or-later
"""Times us beside a peer, and reports to scripts/bench: a line of JSON for each case."""

import json
import sys
import time
from typing import Any, Callable, NamedTuple, Optional

Task = Callable[[], Any]


class Rates(NamedTuple):
    """Work done per second of CPU time, or any other score."""
    ours: float
    peer: float


def time_of(run: Task) -> float:
    """CPU seconds, summed over the threads of this process."""
    start = time.process_time()
    run()
    return time.process_time() - start


def race(work: float, ours: Task, peer: Task, rounds: int = 5) -> Rates:
    """Each task does `work` per run. They take turns, and each one's best run counts."""
    times = [(time_of(ours), time_of(peer)) for _ in range(rounds)]
    return Rates(*(work / min(column) for column in zip(*times)))


def check(condition: bool, what: str) -> None:
    """Ends the group if a result is wrong, since its speed then means nothing."""
    if not condition:
        sys.exit(f"check failed: {what}")


def report(case: str, peer_name: str, unit: str, rates: Rates,
           ratio: Optional[float] = None, **extra: Any) -> None:
    """The ratio is ours / peer unless given, and null if the peer scored 0."""
    ours, peer = rates
    if ratio is None and ours is not None and peer:
        ratio = ours / peer
    print(json.dumps(dict(case=case, ours=ours, peer=peer, peer_name=peer_name,
                          ratio=ratio, unit=unit, **extra)), flush=True)
