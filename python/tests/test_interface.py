# SPDX-License-Identifier: GPL-3.0-or-later
"""What was released stays: names, arguments, defaults, flags and block parameters."""

import ast

import pytest
from gnuradio.permcode import permcode_python
from tools import interface, stubs, update_api


@pytest.fixture(scope="module")
def facts():
    return interface.facts()


def test_nothing_released_has_gone_or_changed(facts):
    assert sorted(interface.released_facts() - facts) == []


def test_additions_are_pinned(facts):
    assert sorted(facts - interface.released_facts()) == [], "run scripts/update-api"


def test_the_type_stub_is_current():
    assert update_api.STUB.read_text() == stubs.stub_of(permcode_python), \
        "run scripts/update-api"


def test_public_objects_have_help_text():
    nodes = [node for node in ast.parse(stubs.stub_of(permcode_python)).body
             if isinstance(node, (ast.ClassDef, ast.FunctionDef))]
    assert [node.name for node in nodes
            if interface.is_public(node.name) and not ast.get_docstring(node)] == []
    assert [name for module in interface.public_modules() for name in module.__all__
            if not getattr(module, name).__doc__] == []


def signature_facts(arguments):
    return set(interface.source_facts("", ast.parse(f"def f({arguments}): ...").body))


@pytest.mark.parametrize("changed", ["a", "a, c=1", "a, b=2", "a, b", "a, c=0, b=1",
                                     "a, *, b=1", "a, b=1, *, c"])
def test_a_breaking_signature_loses_a_fact(changed):
    assert signature_facts("a, b=1") - signature_facts(changed)


def test_a_new_optional_argument_loses_none():
    assert signature_facts("a, b=1") < signature_facts("a, b=1, c=2")


def test_only_the_public_part_of_a_header_is_pinned():
    header = """namespace n { class box { public: int size() const { return d_size; }
                void fill(int level = 3); private: int d_size; }; }"""
    assert list(interface.header_facts(header)) == [
        "c++ class box", "c++ box: int size() const", "c++ box: void fill(int level = 3)"]


def test_the_version_is_that_of_the_project(cli):
    project = (interface.ROOT / "CMakeLists.txt").read_text()
    assert f"VERSION {permcode_python.__version__} " in project
    assert cli("--version").stdout.decode().split()[-1] == permcode_python.__version__
