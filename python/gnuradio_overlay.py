# SPDX-License-Identifier: GPL-3.0-or-later
"""Stands in for `gnuradio` in the build tree: our build first, then the system's."""

from pkgutil import extend_path

__path__ = extend_path(__path__, __name__)  # noqa: F821
