# SPDX-License-Identifier: GPL-3.0-or-later
"""Where received data goes. Every path comes from the user's, never from the data."""

import contextlib
import itertools
import os
import shutil
import tempfile
from typing import Any, BinaryIO, Callable, Iterator, Optional, cast

from .._atomic import atomic_output, check_writable, is_stream, naming_a_full_disk
from .link_options import counted, report
from .packets import printable

PARTIAL = ".partial"


@contextlib.contextmanager
def growing_output(path: str,
                   has_gaps: Callable[[], bool] = lambda: False) -> Iterator[BinaryIO]:
    """A stream gets each write at once. A file gets them all at the end, if any.

    They go to PATH.partial instead after an error or Ctrl-C, and if they have gaps and
    would replace a file.
    """
    if is_stream(path):
        with atomic_output(path) as stream:
            yield stream
        return

    def save(name: str) -> None:
        spool.seek(0)
        with atomic_output(name) as file:
            shutil.copyfileobj(spool, file)

    check_writable(path)
    folder = os.path.dirname(os.path.realpath(path))
    with naming_a_full_disk(path), tempfile.TemporaryFile(dir=folder) as spool:
        try:
            yield cast(BinaryIO, spool)
        except BaseException:
            with contextlib.suppress(OSError):
                if spool.tell():
                    save(path + PARTIAL)
                    report(f"What had arrived is in {path}{PARTIAL}.")
            raise
        if spool.tell() and has_gaps() and os.path.exists(path):
            save(path + PARTIAL)
            report(f"Not everything arrived, so {path} is as it was. What did arrive is "
                   f"in {path}{PARTIAL}.")
        elif spool.tell():
            save(path)


class FileOutput:
    """Saves files as PATH, PATH.2, PATH.3..., and incomplete ones with .partial added.

    Only PATH and PATH.partial are ever replaced. A stream takes the first whole file.
    """

    def __init__(self, path: Optional[str]) -> None:
        self._path = path
        self._names = {True: self._series(""), False: self._series(PARTIAL)}
        self._unsaved: set[tuple[int, int]] = set()
        self.complete = 0
        if path is not None:
            check_writable(path)

    @property
    def lacks_nothing(self) -> bool:
        return self.complete > 0 and not self._unsaved

    def _series(self, suffix: str) -> Iterator[str]:
        if self._path is None or is_stream(self._path):
            yield from [self._path] if self._path and not suffix else []
            return
        yield self._path + suffix
        numbered = (f"{self._path}.{number}{suffix}" for number in itertools.count(2))
        yield from itertools.filterfalse(os.path.lexists, numbered)

    def save(self, file: Any) -> Optional[str]:
        """Returns the path that it went to, if any."""
        name = next(self._names[file.complete], None)
        if name is not None:
            with atomic_output(name) as output:
                (self._write_whole if file.complete else self._write_pieces)(file, output)
        self.complete += file.complete
        if file.complete and (name or self._path is None):
            self._unsaved.discard((file.size, file.checksum))
        else:
            self._unsaved.add((file.size, file.checksum))
        report(self._describe(file, name))
        return name

    @staticmethod
    def _write_whole(file: Any, output: BinaryIO) -> None:
        data = file.pieces[0].data
        output.write(printable(data, keep="\t\n") if output.isatty() else data)

    @staticmethod
    def _write_pieces(file: Any, output: BinaryIO) -> None:
        for piece in file.pieces:
            output.seek(piece.offset)
            output.write(piece.data)
        output.truncate(file.size)

    def _describe(self, file: Any, name: Optional[str]) -> str:
        size = counted(file.size, "byte")
        if not file.complete:
            return (f"A file of {size} is incomplete: {file.fault}. "
                    + (f"What arrived is in {name}." if name
                       else "Give -o FILE to keep it."))
        rebuilt = f", with {counted(file.repaired_parts, 'lost frame')} rebuilt"
        arrived = f"A file of {size} arrived whole{rebuilt * bool(file.repaired_parts)}"
        if name is None:
            return f"{arrived}, and was not written; give -o FILE to keep it."
        return f"{arrived}." if name == "-" else f"{arrived}: {name}"
