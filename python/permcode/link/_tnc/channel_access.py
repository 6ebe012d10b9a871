# SPDX-License-Identifier: GPL-3.0-or-later
"""Decides when a station may transmit: KISS's p-persistence, with turn-taking."""

import logging
import math
import random
from dataclasses import dataclass
from typing import Callable, Optional

from .. import _kiss

log = logging.getLogger(__name__)

KISS_TICK = 0.01  # seconds
ROUNDING = 1e-6  # seconds
SENSING_PERIOD = 14  # symbols between looks at a busy channel, each of which takes work
NEXT_FRAME_WAIT = 40  # symbols after a frame, in which a weak next one is noticed
# After its own burst a station yields for this many average waits. A waiting station then
# nearly always starts first, where persistence alone would let them collide.
YIELDED_WAITS = 5
YIELDING_BURSTS = 2  # with nobody heard in between, after which it takes itself as alone


@dataclass
class Timing:
    """KISS's settings, with times in seconds."""

    txdelay: float
    persistence: int  #: the chance of starting in a slot is this plus 1, over 256
    slot_time: float
    full_duplex: bool
    txtail: float = 0

    def __post_init__(self) -> None:
        if self.persistence not in range(256):
            raise ValueError(f"--persistence is {self.persistence!r}; it must be a whole "
                             "number from 0 to 255")
        if not 0 <= self.slot_time < math.inf:
            raise ValueError(f"--slot-time is {self.slot_time!r}; it must be 0 or more")

    def __str__(self) -> str:
        return (f"TXDELAY {self.txdelay:.3g} s, persistence {self.persistence}, "
                f"slot time {self.slot_time:.3g} s, TX tail {self.txtail:.3g} s, "
                f"{'full' if self.full_duplex else 'half'} duplex")

    def configure(self, command: int, value: int) -> None:
        seconds = value * KISS_TICK
        name, setting = {_kiss.TXDELAY: ("txdelay", seconds),
                         _kiss.PERSISTENCE: ("persistence", value),
                         _kiss.SLOT_TIME: ("slot_time", seconds),
                         _kiss.TXTAIL: ("txtail", seconds),
                         _kiss.FULL_DUPLEX: ("full_duplex", value != 0)}[command]
        if getattr(self, name) != setting:
            setattr(self, name, setting)
            log.info(f"A client has set {self}.")


class ChannelAccess:
    """Times are seconds of received signal."""

    def __init__(self, timing: Timing, baud: float, seed: Optional[int]) -> None:
        self._timing = timing
        self._baud = baud
        self._random = random.Random(seed)
        self._next_try = self._yields_until = 0.0
        self._unanswered_bursts = 0

    def may_start(self, now: float, is_busy: Callable[[], bool]) -> bool:
        """To be asked often while a packet waits."""
        if self._timing.full_duplex:
            return True
        if now < max(self._next_try, self._yields_until):
            return False
        if is_busy():
            self._next_try = now + SENSING_PERIOD / self._baud
            return False
        self._next_try = now + self._timing.slot_time - ROUNDING
        return self._random.randrange(256) <= self._timing.persistence

    def heard_another(self, end: float) -> None:
        """Learns of another station's frame, and when it ended."""
        self._next_try = max(self._next_try, end + NEXT_FRAME_WAIT / self._baud)
        self._yields_until, self._unanswered_bursts = 0, 0

    def burst_ended(self, now: float) -> None:
        self._unanswered_bursts += 1
        if self._unanswered_bursts <= YIELDING_BURSTS:
            mean_slots = 256 / (self._timing.persistence + 1) - 1
            self._yields_until = now + YIELDED_WAITS * mean_slots * self._timing.slot_time
