# SPDX-License-Identifier: GPL-3.0-or-later
"""The result of one point, and what follows from its counts."""

import dataclasses
from typing import Any, Mapping, Optional

from .. import permcode_python as core

COUNTS = ("blocks", "failures", "undetected_errors", "bit_errors",
          "undetected_bit_errors", "squared_bit_errors")


@dataclasses.dataclass(frozen=True)
class Row:
    """One code, channel, decoder and point. Every attribute is a column of the table."""

    code: str
    channel: str
    decoder: str
    ebn0_db: Optional[float]
    probability: Optional[float]
    seed: int
    target_errors: int
    max_blocks: int
    message_bits: int
    codebook_sha256: str
    permcode_version: str
    blocks: int = 0
    failures: int = 0
    undetected_errors: int = 0
    bit_errors: int = 0
    undetected_bit_errors: int = 0
    squared_bit_errors: int = 0

    @property
    def block_errors(self) -> int:
        """Reported failures and undetected errors together."""
        return self.failures + self.undetected_errors

    @property
    def bits(self) -> int:
        """Message bits sent."""
        return self.blocks * self.message_bits

    @property
    def stopped_by(self) -> str:
        """'errors' or 'blocks', whichever limit was reached; 'time' if neither."""
        if self.block_errors >= self.target_errors:
            return "errors"
        return "blocks" if self.blocks >= self.max_blocks else "time"

    @property
    def bler(self) -> float:
        """The block error rate."""
        return self.block_errors / self.blocks

    @property
    def bler_low(self) -> float:
        """The lower end of its 95% confidence interval."""
        return core._rate_interval(self.block_errors, self.blocks)[0]

    @property
    def bler_high(self) -> float:
        """The upper end of its 95% confidence interval."""
        return core._rate_interval(self.block_errors, self.blocks)[1]

    @property
    def ber(self) -> float:
        """The bit error rate. The bits of a failed block are taken as zeros."""
        return self.bit_errors / self.bits

    @property
    def ber_low(self) -> float:
        """The lower end of its 95% confidence interval."""
        return self._ber_interval()[0]

    @property
    def ber_high(self) -> float:
        """The upper end of its 95% confidence interval."""
        return self._ber_interval()[1]

    def _ber_interval(self) -> tuple[float, float]:
        # Bit errors come in clusters. As Korn and Graubard do for surveys, take as many
        # independent trials as would give the variance that was seen.
        spread = self.blocks * self.squared_bit_errors - self.bit_errors ** 2
        trials = float(self.blocks)
        if spread > 0:
            right_bits = self.bits - self.bit_errors
            trials = min(self.blocks * self.bit_errors * right_bits / spread, self.bits)
        return core._rate_interval(self.ber * trials, trials)


def settings_of(row: Row) -> dict[str, Any]:
    """What the counts are a function of."""
    return {name: value for name, value in vars(row).items() if name not in COUNTS}


def identity(row: Row) -> tuple:
    return tuple(settings_of(row).values())


def position(row: Row) -> float:
    """Eb/N0 or the probability, whichever the channel takes."""
    return row.probability or 0.0 if row.ebn0_db is None else row.ebn0_db


def is_complete(row: Row) -> bool:
    return row.stopped_by != "time"


def added(row: Row, counts: Mapping[str, int]) -> Row:
    return dataclasses.replace(
        row, **{name: getattr(row, name) + counts[name] for name in COUNTS})
