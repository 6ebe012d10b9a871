# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends bursts through a radio or a sound card, and knows when they have left."""

import contextlib
import queue
from typing import Iterator

import numpy as np
import pmt

from .._bursts import LIVE_PIECE, Framer, Playback
from .._settings import Settings
from .flowgraph import POLL, Flowgraph


class BurstOutput:
    """Each burst has UHD's tags. Between them a card gets silence, and a radio nothing.

    A burst's pieces are drawn in the flowgraph's thread, after those of the one before.
    """

    def __init__(self, graph: Flowgraph, settings: Settings) -> None:
        self.device = device = graph.open_hardware_output(settings)
        self.framer = Framer(device.signal, device.sample_rate,
                             LIVE_PIECE * device.sample_rate)
        self.has_paused = True  #: whether the present burst came too late for the last
        self._graph = graph
        self._queue: queue.SimpleQueue[Playback] = queue.SimpleQueue()
        self._burst = Playback()
        self._posted = self._given = 0  # bursts
        self._end = 0  # the sample after the last that was given
        self._source = graph.callback(self._fill, is_sink=False)
        device.size_buffer(self._source)
        graph.connect(self._source, *device.blocks)

    def transmit(self, pieces: Iterator[np.ndarray]) -> None:
        """Queues a burst of amplitude 1, which must not be empty."""
        self._posted += 1
        self._queue.put(Playback(pieces))

    def is_transmitting(self) -> bool:
        return self._given < self._posted or not self.device.has_sent(self._end,
                                                                      self._given)

    def wait_for_queue(self, bursts: int) -> None:
        """Returns when no more than that many have yet to enter the flowgraph."""
        self._graph.wait_for(self.device, lambda: self._posted - self._given <= bursts)

    def drain(self) -> None:
        """Returns when the device may be stopped."""
        self.wait_for_queue(0)
        self._graph.drain(self.device, self._given, self._end)

    def _fill(self, buffer: np.ndarray) -> int:
        start = self._source.nitems_written(0)
        while not self._burst.has_more():
            if self._graph.closing.is_set():
                return 0
            self.has_paused |= self._queue.empty()
            if self.device.kind == "card" and self._queue.empty():
                buffer[:] = 0
                return len(buffer)
            with contextlib.suppress(queue.Empty):
                self._burst = self._queue.get(timeout=POLL)
                self._tag(start, "tx_sob")
        count = self._burst.fill(buffer)
        if not self._burst.has_more():
            self._tag(start + count - 1, "tx_eob")
            self.has_paused, self._end = False, start + count
            self._given += 1
        return count

    def _tag(self, sample: int, key: str) -> None:
        self._source.add_item_tag(0, sample, pmt.intern(key), pmt.PMT_T)
