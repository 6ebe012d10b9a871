# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's own transmissions: keyed, sent, released, and known again in an echo."""

import collections
import logging
import math
from dataclasses import dataclass
from typing import Iterator, Optional

import numpy as np

from ..._words import counted
from .._frames import Frame
from .._keying import Ptt
from .._settings import Settings, gap_after
from .air import Air
from .channel_access import Timing
from .server import Server

log = logging.getLogger(__name__)

BATCH = 3  # frames in a burst at most, since a collision loses them all
LONGEST_BATCH = 10  # seconds, as are the next two
ECHO_MARGIN = 0.25
KEYING_PAUSE = 2  # after keying has failed


@dataclass
class Burst:
    """Times are seconds of the signal that was heard."""

    packets: list[bytes]
    start: float
    end: float = math.inf


class Transmitter:
    def __init__(self, air: Air, timing: Timing, ptt: Optional[Ptt],
                 settings: Settings) -> None:
        self.is_transmitting = False
        self.unsent = 0
        self._air, self._timing, self._ptt = air, timing, ptt
        self._recent: collections.deque[Burst] = collections.deque(maxlen=64)
        self._keyable_from = 0.0
        self._framer = air.framer
        self._gap = gap_after(settings, air.framer.signal, "packet")

    def start(self, queue: Server, now: float) -> list[bytes]:
        """Sends from the queue, and returns the packets that it took for the air."""
        if now < self._keyable_from or not (packets := self._batch(queue)):
            return []
        try:
            if self._ptt:
                self._ptt.key()
        except OSError as error:
            self._keyable_from = now + KEYING_PAUSE
            self._drop(packets, str(error))
            return []
        self.is_transmitting = True
        self._recent.append(Burst(packets, now))
        pieces = self._pieces(packets, self._timing.txdelay, self._timing.txtail)
        self._air.transmit(self._ptt.while_keyed(pieces) if self._ptt else pieces)
        return packets

    def has_just_ended(self, now: float) -> bool:
        """Releases the transmitter once the burst has left."""
        if not self.is_transmitting or self._air.is_transmitting():
            return False
        self.is_transmitting = False
        self._recent[-1].end = now
        self._air.flush()
        if self._ptt:
            if not self._ptt.is_keyed:  # it was cut off
                self.unsent += len(self._recent[-1].packets)
            self._ptt.release()
        return True

    def includes(self, frame: Frame) -> bool:
        """The same bytes later on are another station's, as from a digipeater."""
        return any(burst.start - ECHO_MARGIN <= frame.time <= burst.end + ECHO_MARGIN
                   and (frame.payload in burst.packets if frame.delivered
                        else frame.time < burst.end) for burst in self._recent)

    def _batch(self, queue: Server) -> list[bytes]:
        packets = [queue.take()]
        seconds = (self._timing.txdelay + self._timing.txtail + self._air.latency
                   + self._framer.seconds(packets[0]))
        try:
            if not self._air.can_send:
                raise ValueError("this radio only receives")
            if self._ptt:
                self._ptt.check_length(seconds)
        except ValueError as error:
            self._drop(packets, str(error))
            return []
        longest = min(LONGEST_BATCH, self._ptt.longest / 2 if self._ptt else math.inf)
        while len(packets) < BATCH and (packet := queue.peek()) is not None:
            seconds += self._gap + self._framer.seconds(packet)
            if seconds > longest:
                break
            packets.append(queue.take())
        return packets

    def _drop(self, packets: list[bytes], why: str) -> None:
        self.unsent += len(packets)
        log.warning(f"Dropped {counted(len(packets), 'packet')}: {why}.")

    def _pieces(self, packets: list[bytes], lead_in: float,
                tail: float) -> Iterator[np.ndarray]:
        for number, packet in enumerate(packets, 1):
            yield from self._framer.frame(packet, "packet", lead_in * (number == 1))
            yield from self._framer.silence(tail if number == len(packets) else self._gap)
