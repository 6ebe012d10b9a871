# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulated error rates: `run` a sweep, `read` its table, and `plot` the rows."""

from ._plot import plot
from ._rows import Row
from ._run import run
from ._table import read

__all__ = ["Row", "plot", "read", "run"]
