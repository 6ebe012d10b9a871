# SPDX-License-Identifier: GPL-3.0-or-later
"""Rows that were counted on a real link, for the same tables and plots."""

from typing import Any

from .. import permcode_python as core
from ._digests import codebook_digest
from ._plan import noise_levels
from ._rows import MEASURED, Row, check


def measured_row(code: core.code, decoder: str, ebn0_db: float, *, blocks: int,
                 **counts: int) -> Row:
    """`counts` are further columns of the table."""
    fields: dict[str, Any] = counts | noise_levels(code, "ebn0_db", ebn0_db)
    row = Row(code.spec, MEASURED, decoder, probability=None, seed=0, blocks=blocks,
              max_blocks=blocks, target_errors=blocks + 1, message_bits=code.message_bits,
              codebook_sha256=codebook_digest(code), permcode_version=core.__version__,
              **fields)
    check(row)
    return row
