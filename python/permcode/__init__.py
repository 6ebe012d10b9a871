# SPDX-License-Identifier: GPL-3.0-or-later
"""Permutation codes over noncoherent M-FSK. Start with `make_code`."""

try:
    from .permcode_python import *  # noqa: F401,F403
    from .permcode_python import __version__  # noqa: F401
except ImportError as _error:
    from ._import_advice import advice as _advice
    raise ImportError(_advice(_error), name=__name__) from _error
