# SPDX-License-Identifier: GPL-3.0-or-later
import subprocess
import sys


def python(program):
    return subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)


def test_blocks_work_without_importing_gnuradio_gr_first():
    done = python("from gnuradio import permcode; print(permcode.receiver().name())")
    assert done.stdout == "receiver\n", done.stderr


def test_a_mismatched_build_shows_the_real_error_and_the_remedy():
    done = python("""
import sys

class Mismatch:
    def find_spec(self, name, *_):
        if name.endswith("permcode_python"):
            raise ImportError('referenced unknown base type "gr::block"')

sys.meta_path.insert(0, Mismatch())
import gnuradio.permcode
""")
    message = done.stderr.splitlines()[-1]
    assert "gr::block" in message and "another pybind11" in message
