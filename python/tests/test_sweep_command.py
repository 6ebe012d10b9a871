# SPDX-License-Identifier: GPL-3.0-or-later
"""`permcode sweep`."""

import argparse
import csv

import pytest
from gnuradio.permcode import sweeps
from gnuradio.permcode.cli.sweep import values


@pytest.mark.parametrize("text, expected", [
    ("2:8:2", [2, 4, 6, 8]), ("0:0.3:0.1", [0, 0.1, 0.2, 0.3]), ("1:-2:-2", [1, -1]),
    ("1e-3:0.1:x10", [0.001, 0.01, 0.1]), ("5,1:2:1", [5, 1, 2]), ("3:3:1", [3])])
def test_ranges(text, expected):
    assert values(text) == expected


@pytest.mark.parametrize("text", ["8:2:2", "2:8:0", "2:8", "a", "", "1:2:3:4", "nan",
                                  "0:1:x2", "1:2:x1", "0:1:1e-9", "0:9e999999:1e-999999"])
def test_bad_ranges(text):
    with pytest.raises(argparse.ArgumentTypeError, match=repr(text)):
        values(text)


def test_the_command_prints_a_table_and_draws_theory(cli, tmp_path):
    command = "sweep", "--code", "uncoded:M=4", "--ebn0", "-2:2:2", "30"
    command += "--max-blocks", "1k"
    assert ".png" in cli(*command, "--plot", "p.jpg", status=2).stderr
    assert "No such file" in cli(*command, "-o", "gone/t.csv", status=2).stderr
    table = cli(*command, "--plot", "p.svg").stdout.decode()
    rows = list(csv.DictReader(table.splitlines()))
    assert [row["ebn0_db"] for row in rows] == ["-2", "0", "2", "30"]
    assert float(rows[0]["ber"]) == pytest.approx(
        int(rows[0]["bit_errors"]) / int(rows[0]["bits"]))
    picture = (tmp_path / "p.svg").read_text()
    assert all(label in picture for label in ("uncoded:M=4, soft", "theory", "no errors"))


def test_the_command_runs_a_python_code_and_never_replaces_it(cli, tmp_path):
    source = """from gnuradio import permcode
class Bit(permcode.python_code):
    message_bits, length, alphabet_size = 1, 1, 2
    encode_blocks = lambda self, bits: bits
"""
    (tmp_path / "bit.py").write_text(source)
    command = "sweep", "--code", "python:file=bit.py", "--esn0", "0:30:10"
    command += "--max-blocks", "1k", "--stop-when-clean", "--best-effort"
    assert "the input" in cli(*command, "-o", "bit.py", "--overwrite", status=2).stderr
    cli(*command, "-o", "t.csv")
    assert [(row.code, row.esn0_db, row.failed_bits) for row in sweeps.read(
        tmp_path / "t.csv")] == [("Bit", db, "best-effort") for db in (0, 10, 20)]
