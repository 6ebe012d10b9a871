# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes the type stub of the bindings from the signatures that pybind11 documents.

mypy's stubgen drops defaults and help text, and misreads documented properties.
"""

import inspect
import re
import textwrap
from types import ModuleType
from typing import Any, Iterator

WIDTH = 90
HEADER = '''\
# SPDX-License-Identifier: GPL-3.0-or-later
# Written by scripts/update-api from the bindings.
from typing import Any, Callable, ClassVar, Iterable, Optional, Union, overload  # noqa

import numpy
from gnuradio import gr  # type: ignore[attr-defined]
from numpy.typing import ArrayLike, NDArray
'''
SPELLINGS = {
    # As pybind11 2 has them, so that version 3 gives the same stub.
    r"typing\.Supports(Int|Float) \| typing\.SupportsIndex": lambda to: to[1].lower(),
    r"typing\.Annotated\[numpy\.typing\.ArrayLike, [\w.]+\]": "ArrayLike",
    r"numpy\.typing\.NDArray": "numpy.ndarray",
    r"collections\.abc\.Sequence": "list",
    r"collections\.abc\.Mapping": "dict",
    r"collections\.abc\.": "",
    r"(?<=: )[\w.]*Buffer\b": "buffer",
    r"([\w.]+(\[[^]]*\])?) \| None": r"Optional[\1]",
    # As a stub needs them.
    r"gnuradio\.permcode\.permcode_python\.": "",
    r"gnuradio\.gr\.gr_python\.": "gr.",
    r"(: |: Optional\[)numpy\.ndarray(\[[\w.]+\])?": r"\1ArrayLike",
    r"(?<=: )function\b": "Callable",
    r"numpy\.ndarray\[": "NDArray[",
    r"(?<=NDArray\[)gr::[\w:]+": "numpy.void",  # an array of records
    r"\b(List|Tuple|Dict)\[": lambda match: match[0].lower(),
    r"\b(object|handle|pmt\.[\w.]+)\b": "Any",
    r"(?<=: )buffer\b": "Union[bytes, bytearray, memoryview]",
    r"<([\w.]+): \d+>": r"\1",
    r"\bself: \w+": "self",
    r"(\*\w+)(?=[,)])": r"\1: Any",
    r"= inf\b": '= float("inf")',
    r",(?=\S)": ", ",
}
SPECIAL_METHODS = {"__init__", "__call__", "__len__"}


def signatures(function: Any) -> list[str]:
    """Each overload as `(arguments) -> result`."""
    found = re.findall(rf"^(?:\d+\. )?(?:{function.__name__})?(\(.*\) -> .*)$",
                       function.__doc__ or "", re.MULTILINE)
    for pattern, spelling in SPELLINGS.items():
        found = [re.sub(pattern, spelling, each) for each in found]  # type: ignore
    return found


def help_text(item: Any, indent: str) -> list[str]:
    text = re.sub(r"^(.*\) -> .*|.*\*\*kwargs\)|Overloaded function\.)$", "",
                  item.__doc__ or "", flags=re.MULTILINE)
    text = " ".join(text.split()).replace("\\", "\\\\").replace('"', "'")
    return wrap(f'"""{text}"""', indent) if text else []


def wrap(text: str, indent: str) -> list[str]:
    return textwrap.wrap(text, WIDTH, initial_indent=indent, subsequent_indent=indent,
                         break_long_words=False, break_on_hyphens=False)


def definition(name: str, signature: str, documented: Any, indent: str) -> list[str]:
    lines = [f"{indent}def {name}{signature}:"]
    if len(lines[0]) > WIDTH:
        arguments, _, result = signature[1:].rpartition(") -> ")
        # Lines break only after commas.
        inside = wrap(re.sub(r"(?<!,) ", "\0", arguments), indent + "    ")
        lines = [f"{indent}def {name}(", *(line.replace("\0", " ") for line in inside),
                 f"{indent}) -> {result}:"]
    return lines + (help_text(documented, indent + "    ") or [indent + "    ..."])


def function_lines(name: str, function: Any, indent: str = "") -> Iterator[list[str]]:
    overloads = signatures(function)
    for signature in overloads:
        marks = ["@overload"] * (len(overloads) > 1)
        if indent and not signature.startswith("(self"):
            marks.append("@staticmethod")
        yield [indent + mark for mark in marks] + definition(name, signature, function,
                                                             indent)


def member_lines(owner: type, name: str, member: Any) -> Iterator[list[str]]:
    if isinstance(member, owner):
        yield [f"    {name}: ClassVar[{owner.__name__}]"]
    elif isinstance(member, property):
        result = signatures(member.fget)[0].rpartition(" -> ")[2]
        if type(member).__name__ == "pybind11_static_property":
            yield [f"    {name}: ClassVar[{result}]"]
        elif member.fset:
            yield [f"    {name}: {result}", *help_text(member, "    ")]
        else:
            yield ["    @property",
                   *definition(name, f"(self) -> {result}", member, "    ")]
    else:
        yield from function_lines(name, getattr(owner, name), "    ")


def class_lines(name: str, owner: type) -> list[str]:
    bases = [("gr." if "gr_python" in base.__module__ else "") + base.__name__
             for base in owner.__bases__ if base.__name__ != "pybind11_object"]
    parts = [help_text(owner, "    ")]
    for key, member in vars(owner).items():
        if key in SPECIAL_METHODS or not key.startswith("__"):
            if key == "name" and hasattr(owner, "__members__"):
                parts.append(["    name: str"])
            else:
                parts.extend(member_lines(owner, key, member))
    if hasattr(owner, "__members__"):
        parts.append([f"    __members__: ClassVar[dict[str, {name}]]"])
    head = f"class {name}({', '.join(bases)}):".replace("()", "")
    return [head, "\n\n".join("\n".join(part) for part in parts if part) or "    ..."]


def stub_of(module: ModuleType) -> str:
    parts = [HEADER.splitlines()]
    for name, item in sorted(vars(module).items()):
        if inspect.isclass(item):
            parts.append(class_lines(name, item))
        elif callable(item):
            parts.extend(function_lines(name, item))
        elif name == "__version__" or not name.startswith("__"):
            parts.append([f"{name}: {type(item).__name__}"])
    return "\n\n\n".join("\n".join(part) for part in parts) + "\n"
