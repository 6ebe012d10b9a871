# SPDX-License-Identifier: GPL-3.0-or-later
"""Explains the usual reasons why the compiled module does not load."""

import sys


def advice(error: ImportError) -> str:
    message = str(error)
    if "unknown base type" in message:
        remedy = ("It was built with another pybind11 or compiler than GNU Radio was. "
                  "Rebuild it with those of the distribution that GNU Radio came from.")
    elif "cannot open shared object" in message or "undefined symbol" in message:
        remedy = ("A library is missing, or is not the one it was built against. Rebuild "
                  "and reinstall gr-permcode, as after every upgrade of GNU Radio.")
    else:
        remedy = (f"This is {sys.executable}, version {sys.version.split()[0]}. Use the "
                  "Python that GNU Radio and gr-permcode were built for, which on Debian "
                  "is /usr/bin/python3; in a checkout, use scripts/run.")
    return f"cannot load gr-permcode: {message}. {remedy}"
