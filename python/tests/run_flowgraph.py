# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a Qt flowgraph that grcc has written, until a condition holds.

Arguments: the file, the condition as an expression over `graph`, and the flowgraph's
parameters as JSON.
"""

import json
import runpy
import sys
from pathlib import Path

from link_helpers import wait_until
from PyQt5 import Qt

path, condition, parameters = sys.argv[1:]
application = Qt.QApplication([])
graph = runpy.run_path(path)[Path(path).stem](**json.loads(parameters))
graph.start()
graph.show()
try:
    wait_until(lambda: application.processEvents() or eval(condition))
finally:
    graph.stop()
    graph.wait()
