# SPDX-License-Identifier: GPL-3.0-or-later
"""The examples in the docs run, and their links lead somewhere."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def fenced(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if fenced(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pages_with("python")
def test_python_examples_run(page, tmp_path):
    (tmp_path / "example.py").write_text("\n".join(fenced(page, "python")))
    done = subprocess.run([sys.executable, "example.py"], cwd=tmp_path, text=True,
                          capture_output=True)
    assert done.returncode == 0, done.stderr


@pages_with("console")
def test_sessions_print_what_the_page_says(page, tmp_path):
    """After `$` comes a command, and then part of its output, where `...` is any text."""
    for step in re.split(r"^\$ ", "".join(fenced(page, "console")), flags=re.M)[1:]:
        command, _, expected = step.partition("\n")
        done = subprocess.run(["bash", "-c", command], cwd=tmp_path, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        pattern = ".*".join(map(re.escape, expected.strip().split("...")))
        assert done.returncode == 0 and re.search(pattern, done.stdout, re.S), \
            f"{command}\n{done.stdout}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"`[^`]*`", "", page.read_text())
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
