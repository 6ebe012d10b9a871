# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a Qt flowgraph that grcc has written, until each condition has held in turn.

Arguments: the file, its parameters as JSON, and expressions over `graph`.
"""

import json
import os
import runpy
import sys
from pathlib import Path

from link_helpers import wait_until
from PyQt5 import Qt


def shown(graph, text):
    """Whether a box of the window ends with `text`."""
    return any(box.text().endswith(text) for box in graph.findChildren(Qt.QLineEdit))


path, parameters, *conditions = sys.argv[1:]
application = Qt.QApplication([])
graph = runpy.run_path(path)[Path(path).stem](**json.loads(parameters))
graph.start()
if hasattr(graph, "flowgraph_started"):  # probes wait for it in newer releases
    graph.flowgraph_started.set()
graph.show()
try:
    for condition in conditions:
        wait_until(lambda: application.processEvents() or eval(condition))
finally:
    graph.stop()
    graph.wait()
# Companion's probe threads never end, and can meet deleted widgets as Python shuts down.
sys.stdout.flush()
os._exit(0)
