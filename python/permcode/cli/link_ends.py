# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens the end of a link that the flags name: a recording, a radio or a sound card."""

import argparse
from typing import ContextManager, Iterator, Optional, Protocol

from . import recorded_link
from .frames import Frame
from .link_options import POWERLINE_BAUD, Signal, is_live
from .options import DEFAULT_BAUD

PACKET_GAP = 10  # symbols
LONGEST_GAP = 3600  # seconds


class Sender(Protocol):
    signal: Signal
    max_payload: int

    def send(self, payload: bytes, kind: str) -> None:
        """Sends a frame, of a kind that `frame_kind` names."""

    def pause(self) -> None:
        """Learns that no further frame is ready."""

    def describe(self) -> str:
        """The signal that was sent, for a report."""


class Listener(Protocol):
    is_live: bool

    def frames(self) -> Iterator[Frame]:
        """Yields the frames as they are found."""

    def remarks(self, found_frames: bool) -> Iterator[str]:
        """Yields what a user should know about the signal, once it has ended."""


def open_sender(args: argparse.Namespace, recording: Optional[str],
                sends_packets: bool) -> ContextManager[Sender]:
    if args.amplitude > 1:
        raise ValueError(f"--amplitude is {args.amplitude:g}; it may be at most 1")
    if args.gap is not None and args.gap > LONGEST_GAP:
        raise ValueError(f"--gap is {args.gap:g} s; it may be at most {LONGEST_GAP}")
    baud = args.baud or (POWERLINE_BAUD if args.profile == "powerline" else DEFAULT_BAUD)
    gap = sends_packets * PACKET_GAP / baud if args.gap is None else args.gap
    if is_live(args, recording, "-o RECORDING"):
        from . import live_link  # loads GNU Radio's blocks
        return live_link.open_sender(args, gap)
    return recorded_link.open_sender(args, str(recording), gap)


def open_listener(args: argparse.Namespace,
                  recording: Optional[str]) -> ContextManager[Listener]:
    if is_live(args, recording, "RECORDING"):
        from . import live_link
        return live_link.open_listener(args)
    return recorded_link.open_listener(args, str(recording))
