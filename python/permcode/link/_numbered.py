# SPDX-License-Identifier: GPL-3.0-or-later
"""Numbered packets to test a link with, and an account of those that arrive."""

import hashlib
import struct
from typing import Iterator, Optional

from ..permcode_python import frame_transmitter

HEADER = struct.Struct(">2sII")  # MAGIC, the packet's number from 1, and the count
MAGIC = b"LT"
MAX_COUNT = 1_000_000


def numbered_packets(count: int = 100, size: int = 30) -> Iterator[bytes]:
    """The series that `link-test` sends: `count` packets of `size` bytes."""
    if not 1 <= count <= MAX_COUNT:
        raise ValueError(f"--count is {count}; it must be from 1 to {MAX_COUNT}")
    largest = frame_transmitter().max_payload
    if not HEADER.size <= size <= largest:
        raise ValueError(f"--size is {size}; it must be from {HEADER.size} to {largest}")
    return (_packet(number, count, size) for number in range(1, count + 1))


def _packet(number: int, count: int, size: int) -> bytes:
    header = HEADER.pack(MAGIC, number, count)
    return header + hashlib.shake_128(header).digest(size - HEADER.size)


class Score:
    """Follows the numbers of the `numbered_packets` that arrive, series after series.

    Attributes:
        arrived: how many have.
        expected: how many were due, up to the last that arrived or to `finish`.
        lost: the numbers that the last `add` or `finish` found missing, in order.
    """

    def __init__(self) -> None:
        self.arrived = self.expected = 0
        self.lost: list[int] = []
        self._last = self._count = 0  # in the present series

    @property
    def series_ended(self) -> bool:
        """Whether no more of the present series can come."""
        return 0 < self._count == self._last

    def add(self, payload: bytes) -> Optional[int]:
        """Returns its number, or None unless every byte is that of a numbered packet."""
        self.lost = []
        if len(payload) < HEADER.size:
            return None
        _, number, count = HEADER.unpack_from(payload)
        if not (1 <= number <= count <= MAX_COUNT
                and payload == _packet(number, count, len(payload))):
            return None
        if number <= self._last or count != self._count:
            self.finish()
            self._last, self._count = 0, count
        self.lost += range(self._last + 1, number)
        self.arrived += 1
        self.expected += number - self._last
        self._last = number
        return int(number)

    def finish(self) -> None:
        """Counts the rest of the present series as lost."""
        self.lost = list(range(self._last + 1, self._count + 1))
        self.expected += len(self.lost)
        self._last = self._count
