# SPDX-License-Identifier: GPL-3.0-or-later
"""What `permcode reproduce` measures: one module for each paper, and the report."""

from . import comma_free, concatenated, maps, ulam

PAPERS = (concatenated.PAPER, comma_free.PAPER, maps.PAPER, ulam.PAPER)
