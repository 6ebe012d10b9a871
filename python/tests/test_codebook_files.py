# SPDX-License-Identifier: GPL-3.0-or-later
"""Codebooks as people type and save them."""
import pytest
from gnuradio import permcode

PLAIN = "1 2 3 4\n2 1 4 3\n3 4 1 2\n4 3 2 1\n"
WORDS = [[0, 1, 2, 3], [1, 0, 3, 2], [2, 3, 0, 1], [3, 2, 1, 0]]


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "Wörter, v=2.TXT"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return permcode.make_code(f"table:file={path}")
    return load


@pytest.mark.parametrize("content", [
    PLAIN.strip(),
    *(PLAIN.replace("\n", end) for end in ["\r\n", "\r", "\n\n", " \n", " # even\n"]),
    *(PLAIN.replace(" ", gap) for gap in ["", ",", ", ", ";", "\t", "\xa0", ".0,"]),
    *(("Wörter der Länge 4\n" + PLAIN).encode(name)
      for name in ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    PLAIN.encode("utf-8-sig"), PLAIN.encode("utf-16"),
    "% K = 4\n// from Table I\n" + PLAIN,
    "Table 2\nM = 4, d = 4\n" + PLAIN,
    "x1,x2,x3,x4\n,,,\n" + PLAIN,
    "0123\n1032\n2301\n3210\n",
    "\n".join(map(str, WORDS)),
    PLAIN + "1 3 4 2\n",
], ids=repr)
def test_forms_that_are_read(load, content):
    code = load(content)
    assert code.encode([[0, 0], [0, 1], [1, 0], [1, 1]]).tolist() == WORDS
    assert code.distance == 4


@pytest.mark.parametrize("content, message", [
    ("", "at least 2 words, not 0"),
    ("1234\n", "at least 2 words, not 1"),
    ("1234\n2243\n", "line 2: not a permutation: symbol 2 is repeated"),
    ("1234\n\n214\n", "line 3: this word has 3 symbols, but the first has 4"),
    ("1234\n1032\n", "line 2: not a permutation: symbol 0 is outside 1 to 4"),
    ("1234\r\n2143\r\n1 2 3 4\r\n", "line 3: this word is a duplicate of line 1"),
    ("l234\n2143\n3412\n", 'line 1: "l234" is not a symbol'),
    ("a,b,c,d\nNaN,2,3,4\n" + PLAIN, 'line 2: "NaN" is not a symbol'),
    (PLAIN + "#REF!,3,4,2\n", 'line 5: "#REF!" is not a symbol'),
    (",2,3,4\n" + PLAIN, "line 1: .* in a word of 3 symbols"),
    ("1234\n2143\nthe end\n", 'line 3: "the" is not a symbol'),
    ("1 2 3 4\n2 1.5 4 3\n", 'line 2: "1.5" is not a symbol'),
    ("1 " * 2000, "at most 1024 symbols"),
], ids=lambda value: value[:20])
def test_mistakes_are_named(load, content, message):
    with pytest.raises(ValueError, match=message):
        load(content)


def test_unreadable_files(tmp_path):
    for path, message in [(tmp_path / "none", "No such file"), (tmp_path, "a directory")]:
        with pytest.raises(ValueError, match=message):
            permcode.make_code(f"table:file={path}")
    with open(tmp_path / "huge", "wb") as file:
        file.truncate(2**26 + 1)
    with pytest.raises(ValueError, match="larger than the limit"):
        permcode.make_code(f"table:file={tmp_path}/huge")
