# SPDX-License-Identifier: GPL-3.0-or-later
"""The mappings from bits to words that have been released, and may never change.

released/mappings.json has a record for each spec: a message, its symbols, and the SHA-256
of the symbols of all of `messages()`, as little-endian int16. To add records for new
examples, and for the specs given, run from the root:

    scripts/run python3 python/tests/test_mappings.py [SPEC...]
"""

import hashlib
import json
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import permcode
from gnuradio.permcode.permcode_python import _example_specs

RELEASED = Path(__file__).with_name("released")
RECORDS = json.loads((RELEASED / "mappings.json").read_text())


def code_named(spec):
    return permcode.make_code(spec.replace("=PATH", f"={RELEASED / 'codebook.txt'}"))


def scrambled(count, width):
    """Unlike NumPy's generators, a hash gives the same bits in every version."""
    data = hashlib.shake_128(b"permcode").digest(count * width)
    return np.frombuffer(data, np.uint8).reshape(count, width) & 1


def messages(width):
    """Every message of a small code. Of a large one, the first, the last and 64 more."""
    if width <= 12:
        return np.arange(1 << width)[:, None] >> np.arange(width)[::-1] & 1
    return np.vstack([np.zeros(width), np.ones(width), scrambled(64, width)])


def record_of(spec):
    code = code_named(spec)
    bits = scrambled(1, code.message_bits)[0]
    words = code.encode(messages(code.message_bits))
    return {"tones": code.alphabet_size,
            "sha256": hashlib.sha256(words.astype("<i2").tobytes()).hexdigest(),
            "bits": "".join(map(str, bits)),
            "symbols": " ".join(map(str, code.encode(bits)))}


def test_every_example_of_every_family_has_a_record():
    assert {family.example for family in permcode.families()} <= set(_example_specs())
    assert [spec for spec in _example_specs() if spec not in RECORDS] == []


@pytest.mark.parametrize("spec", RECORDS)
def test_released_words_are_still_sent_and_understood(spec):
    record = RECORDS[spec]
    assert record_of(spec) == record
    result = code_named(spec).decode(list(map(int, record["symbols"].split())))
    assert result.ok and "".join(map(str, result.bits)) == record["bits"]


if __name__ == "__main__":
    for new in _example_specs() + sys.argv[1:]:
        RECORDS.setdefault(new, record_of(new))
    lines = (f'"{spec}": {json.dumps(RECORDS[spec])}' for spec in sorted(RECORDS))
    (RELEASED / "mappings.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
