# SPDX-License-Identifier: GPL-3.0-or-later
"""Rewrites the type stub, and adds what is new to the list of released names."""

from gnuradio.permcode import permcode_python

from .interface import RELEASED, ROOT, facts, released_facts
from .stubs import stub_of

STUB = ROOT / "python/permcode/permcode_python.pyi"

if __name__ == "__main__":
    STUB.write_text(stub_of(permcode_python))
    RELEASED.write_text("\n".join(sorted(facts() | released_facts())) + "\n")
