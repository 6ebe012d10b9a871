# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a sweep's results on disk as it goes, and finds them again to resume.

The table holds the points that have ended. Those under way are in TABLE.partial, in the
same format, which exists only while there are any. Several sweeps may share a table.
"""

import contextlib
import fcntl
import os
import warnings
from typing import Iterator, Optional, Sequence

from .. import permcode_python as core
from .._atomic import PathName, check_writable, is_stream
from ._rows import Row, identity, is_measured, settings_of
from ._table import check_names, read_table, write

EXISTING = ("resume", "append", "overwrite")
ADVICE = "choose another file, or replace this one with --overwrite"


class Store:
    def __init__(self, path: Optional[PathName], planned: Sequence[Row],
                 existing: str) -> None:
        self._stream = path if path is not None and is_stream(path) else None
        self._paths = () if path is None or self._stream else (
            os.fspath(path), os.fspath(path) + ".partial")
        self._rows = {identity(row): row for row in planned}
        self._to_replace = set(self._paths if existing == "overwrite" else ())
        for row in planned if self._paths else ():
            check_names(row)
        for name in self._paths:
            check_writable(name)
            self._resume_from(name, allows_others=existing == "append")
        versions = {row.permcode_version for row in self._rows.values()}
        if others := ", ".join(sorted(versions - {core.__version__})):
            warnings.warn(f"{path} has counts from gr-permcode {others}, whose decoders "
                          "may differ; they stay unless you overwrite it", stacklevel=3)

    def start_of(self, planned: Row) -> Row:
        """The row with the counts that an earlier run reached."""
        return self._rows[identity(planned)]

    def save(self, ended: list[Row], under_way: list[Row], is_last: bool) -> None:
        if self._stream and is_last and ended:
            write(ended, self._stream)
        if not self._paths:
            return
        table, partial = self._paths
        with _folder_locked(table):
            self._update(table, ended)
            if not self._update(partial, under_way) and ended:
                with contextlib.suppress(FileNotFoundError):
                    os.unlink(partial)

    def _update(self, name: str, own: list[Row]) -> list[Row]:
        """Reads the file again, since another sweep may have added to it."""
        stored = self._stored(name)
        rows = [row for row in stored if identity(row) not in self._rows] + own
        if rows != stored:
            write(rows, name)
            self._to_replace.discard(name)
        return rows

    def _stored(self, name: str) -> list[Row]:
        if name in self._to_replace or not (os.path.exists(name)
                                            and os.path.getsize(name)):
            return []
        try:
            rows, additions = read_table(name)
        except ValueError as error:
            raise ValueError(f"{error}; {ADVICE}") from None
        if additions:
            raise ValueError(f"{name}: {additions[0]} would be lost; {ADVICE}")
        return rows

    def _resume_from(self, name: str, allows_others: bool) -> None:
        for row in self._stored(name):
            known = self._rows.get(identity(row))
            if known is not None:
                self._rows[identity(row)] = max(known, row, key=lambda each: each.blocks)
            elif not (allows_others or is_measured(row)):
                raise ValueError(f"{name} holds results of other settings "
                                 f"({self._difference(row)}); add to them with --append, "
                                 f"{ADVICE}")

    def _difference(self, row: Row) -> str:
        """From the planned row that is most like it."""
        settings = settings_of(row)
        names = min(([name for name in settings if settings[name] != getattr(other, name)]
                     for other in self._rows.values()), key=len)
        if names == ["source_sha256"]:
            return ("source_sha256: the Python code or channel has been edited, or this "
                    "is another version of Python")
        return ", ".join(f"{name} {settings[name]!r}" for name in names)


@contextlib.contextmanager
def _folder_locked(name: str) -> Iterator[None]:
    """Each save replaces the file, so a lock on that would hold nobody off."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # some network file systems have no such locks
            folder = os.open(os.path.dirname(os.path.realpath(name)), os.O_RDONLY)
            stack.callback(os.close, folder)
            fcntl.flock(folder, fcntl.LOCK_EX)
        yield
