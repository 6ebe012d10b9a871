# SPDX-License-Identifier: GPL-3.0-or-later
"""Received frames as the commands see them, whether from a recording or a flowgraph."""

import collections
import dataclasses
import math
from typing import Any, Iterator, Optional

from .link_options import counted

MEASUREMENTS = ("esn0_db", "level_db", "frequency_offset", "clock_ppm")
REPAIRS = ("corrected_symbols", "corrected_bytes", "slips")


@dataclasses.dataclass
class Frame:
    """The fields of `received_frame`, with names for its enums, and its time."""

    outcome: str
    kind: str
    profile: str
    version: int
    start_sample: int
    sample_count: int
    esn0_db: float
    level_db: float
    frequency_offset: float
    clock_ppm: float
    corrected_symbols: int
    corrected_bytes: int
    slips: int
    payload: bytes
    time: float  #: seconds from the start of the recording, or of listening
    rx_time: Optional[float] = None  #: by the radio's clock

    @classmethod
    def from_received(cls, frame: Any, sample_rate: float) -> "Frame":
        values = {field.name: getattr(frame, field.name)
                  for field in dataclasses.fields(cls) if hasattr(frame, field.name)}
        values.update(outcome=frame.outcome.name, kind=frame.kind.name)
        return cls(**values, time=frame.start_sample / sample_rate)

    @classmethod
    def from_pdu(cls, metadata: dict[str, Any], payload: bytes,
                 sample_rate: float) -> "Frame":
        stamp = metadata.pop("rx_time", None)
        return cls(**metadata, payload=payload,
                   time=metadata["start_sample"] / sample_rate,
                   rx_time=None if stamp is None else sum(stamp))

    @property
    def delivered(self) -> bool:
        return self.outcome == "delivered"

    @property
    def end_sample(self) -> int:
        return self.start_sample + self.sample_count

    def carries(self, kind: str) -> bool:
        return self.delivered and self.kind == kind

    def record(self) -> dict[str, Any]:
        """What JSON and CSV say about it."""
        values = dict(vars(self))
        values["payload_bytes"] = len(values.pop("payload"))
        for name in MEASUREMENTS:
            values[name] = round(values[name], 2) if math.isfinite(values[name]) else None
        return values


class Tally:
    """Counts and averages over any number of frames."""

    def __init__(self) -> None:
        self.outcomes: collections.Counter[str] = collections.Counter()
        self.kinds: collections.Counter[str] = collections.Counter()  #: delivered ones
        self._sums = dict.fromkeys(MEASUREMENTS + REPAIRS, 0.0)
        self._versions: set[int] = set()

    def add(self, frame: Frame) -> None:
        self.outcomes[frame.outcome] += 1
        if frame.outcome == "unknown_version":
            self._versions.add(frame.version)
        if frame.delivered:
            self.kinds[frame.kind] += 1
            for name in self._sums:
                self._sums[name] += getattr(frame, name)

    @property
    def delivered(self) -> int:
        return self.outcomes["delivered"]

    @property
    def failed(self) -> int:
        return sum(self.outcomes.values()) - self.delivered

    def lines(self) -> Iterator[str]:
        if self.delivered:
            esn0, level, offset, clock = (self._sums[name] / self.delivered
                                          for name in MEASUREMENTS)
            symbols, bytes_, slips = (int(self._sums[name]) for name in REPAIRS)
            yield (f"Decoded {counted(self.delivered, 'frame')}: Es/N0 {esn0:.1f} dB, "
                   f"level {level:.1f} dB, offset {round(offset, 1) + 0:+.1f} Hz, "
                   f"clock {round(clock, 0) + 0:+.0f} ppm.")  # adding 0 turns -0 into +0
            if symbols or bytes_ or slips:
                yield (f"Repaired {counted(symbols, 'symbol')}, "
                       f"{counted(bytes_, 'byte')} and {counted(slips, 'slip')}.")
        if count := self.outcomes["damaged"]:
            yield f"Found {counted(count, 'frame')} cut off or damaged beyond repair."
        if count := self.outcomes["needs_code"]:
            yield (f"Found {counted(count, 'frame')} in a code that was not given; give "
                   "the sender's --code.")
        if count := self.outcomes["unknown_version"]:
            yield (f"Found {counted(count, 'frame')} in the unknown format version "
                   f"{', '.join(map(str, sorted(self._versions)))}; a newer gr-permcode "
                   "may read that.")
