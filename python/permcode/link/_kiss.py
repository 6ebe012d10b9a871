# SPDX-License-Identifier: GPL-3.0-or-later
"""KISS, after Chepponis and Karn, "The KISS TNC: A simple Host-to-TNC communications
protocol"."""

import collections
import re
from typing import Iterator, NamedTuple

from .._words import counted

FEND, FESC, TFEND, TFESC = b"\xc0", b"\xdb", b"\xdc", b"\xdd"
ESCAPE = re.compile(FESC + b"(.?)", re.DOTALL)
ESCAPED = {TFEND: FEND, TFESC: FESC}
DATA, TXDELAY, PERSISTENCE, SLOT_TIME, TXTAIL, FULL_DUPLEX = range(6)
LEAVE_KISS = b"\xff"

# What can be skipped: a noun to count, and the words that follow it.
TEXT = "byte", " outside any frame"
UNKNOWN = "frame", " with an unknown command"
BAD_ESCAPE = "escape", " with no meaning"
TOO_LONG = "frame", " too long for a packet"
UNFINISHED = "frame", " cut off by the end"


class Message(NamedTuple):
    port: int
    command: int  #: DATA, or a setting, whose data is one byte
    data: bytes


def encode(packet: bytes, port: int = 0) -> bytes:
    frame = bytes([port << 4 | DATA]) + packet
    return FEND + frame.replace(FESC, FESC + TFESC).replace(FEND, FESC + TFEND) + FEND


class Parser:
    """Takes a stream in pieces, holds at most one frame, and counts what it skips."""

    def __init__(self, longest_packet: int) -> None:
        self.skipped: collections.Counter[tuple[str, str]] = collections.Counter()
        self._longest = longest_packet + 1
        self._frame = bytearray()
        self._state = "text"  # or "frame", or "overflow"
        self._has_left = False

    def push(self, data: bytes) -> Iterator[Message]:
        """Yields the messages that `data` completes."""
        *closed, rest = data.split(FEND)
        for piece in closed:
            self._extend(piece)
            frame, self._frame, self._state = bytes(self._frame), bytearray(), "frame"
            if frame:
                yield from self._messages(ESCAPE.sub(self._unescaped, frame))
        self._extend(rest)

    def finish(self) -> None:
        """Ends the stream."""
        if self._frame and self._frame[0] & 0x0F == DATA:
            self.skipped[UNFINISHED] += 1
        elif self._frame:
            self.skipped[TEXT] += len(self._frame)
        self._frame.clear()

    def summary(self) -> str:
        """What was skipped, in words; empty if nothing was."""
        return ", ".join(counted(count, noun) + words
                         for (noun, words), count in self.skipped.items() if count)

    def _extend(self, piece: bytes) -> None:
        if self._state == "text":
            self.skipped[TEXT] += len(piece)
        elif len(self._frame) + len(piece) > 2 * self._longest and self._state == "frame":
            self.skipped[TOO_LONG] += 1
            self._frame, self._state = bytearray(), "overflow"
        elif self._state == "frame":
            self._frame += piece

    def _unescaped(self, match: re.Match[bytes]) -> bytes:
        """The specification has a frame go on after a bad escape."""
        if match[1] not in ESCAPED:
            self.skipped[BAD_ESCAPE] += 1
        return ESCAPED.get(match[1], match[1])

    def _messages(self, frame: bytes) -> Iterator[Message]:
        had_left, self._has_left = self._has_left, frame == LEAVE_KISS
        if self._has_left:
            return
        if had_left and frame.isascii() and not frame.startswith(b"\0"):
            self.skipped[TEXT] += len(frame)  # meant for a TNC's command line
        elif len(frame) > self._longest:
            self.skipped[TOO_LONG] += 1
        elif frame:
            message = Message(frame[0] >> 4, frame[0] & 0x0F, frame[1:])
            if message.command == DATA or (message.command <= FULL_DUPLEX
                                           and len(message.data) == 1):
                yield message
            elif frame.isspace():
                self.skipped[TEXT] += len(frame)
            else:
                self.skipped[UNKNOWN] += 1
