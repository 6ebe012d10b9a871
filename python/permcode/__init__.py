# SPDX-License-Identifier: GPL-3.0-or-later
"""Permutation codes over noncoherent M-FSK. Start with `make_code`."""

from .permcode_python import *  # noqa: F401,F403
