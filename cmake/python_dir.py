# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints where Python packages belong, relative to the prefix that is the argument."""

import site
import sys
from pathlib import Path

folders = [folder.relative_to(prefix)
           for prefix in (sys.argv[1], "/usr/local", sys.prefix)
           for folder in map(Path, site.getsitepackages())
           if folder.is_relative_to(prefix)]
print(next(folder for folder in folders if folder.parts[0].startswith("lib")))
