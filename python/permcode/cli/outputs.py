# SPDX-License-Identifier: GPL-3.0-or-later
"""Where received data goes. Every path comes from the user's, never from the data."""

import argparse
import contextlib
import itertools
import os
import shutil
from typing import BinaryIO, Callable, Iterator, Optional

from .. import link
from .._atomic import (atomic_output, check_writable, is_stream, naming_a_full_disk,
                       refuse_overwriting)
from .._words import counted
from . import options
from .link_options import code_files, keywords
from .options import report
from .packets import printable

PARTIAL = ".partial"


def check_data_output(args: argparse.Namespace, output: Optional[str],
                      *inputs: Optional[str]) -> None:
    refuse_overwriting([*inputs, *code_files(args.code)],
                       ["-", output, output and output + PARTIAL])


@contextlib.contextmanager
def listening(args: argparse.Namespace,
              output: Optional[str]) -> Iterator[link.Reception]:
    """A reception with a progress bar, and with its remarks at the end."""
    with (options.progress_callback(" samples") as progress,
          remarking(link.receive(args.recording, progress=progress,
                                 **keywords(args))) as reception):
        check_data_output(args, output, args.recording, *reception.paths)
        yield reception


@contextlib.contextmanager
def remarking(reception: link.Reception) -> Iterator[link.Reception]:
    """Closes it, and reports its remarks: after an error too, if frames were found."""
    is_diagnosed = True
    try:
        with reception:
            yield reception
    except Exception:
        is_diagnosed = reception.delivered + reception.failed > 0
        raise
    finally:
        for line in reception.remarks() if is_diagnosed else ():
            report(line)


def unused_names(path: str, suffix: str) -> Iterator[str]:
    numbered = (f"{path}.{number}{suffix}" for number in itertools.count(2))
    return itertools.filterfalse(os.path.lexists, numbered)


@contextlib.contextmanager
def growing_output(path: str,
                   has_gaps: Callable[[], bool] = lambda: False) -> Iterator[BinaryIO]:
    """A stream gets each write at once. For a file, PATH.partial does, and becomes PATH.

    It stays after an error or Ctrl-C, and if it has gaps and would replace a file.
    """
    if is_stream(path):
        with atomic_output(path) as stream:
            yield stream
        return

    check_writable(path)
    partial = path + PARTIAL
    if os.path.lexists(partial):  # all that a run before this one may have left
        os.rename(partial, kept := next(unused_names(path, PARTIAL)))
        report(f"An earlier {partial} is now {kept}.")
    with naming_a_full_disk(path), open(partial, "x+b") as file:
        is_saved = False
        try:
            with contextlib.suppress(OSError):
                shutil.copymode(path, partial)
            yield file
            if file.tell() and has_gaps() and os.path.exists(path):
                report(f"Not everything arrived, so {path} is as it was.")
            elif file.tell():
                file.seek(0)
                with atomic_output(path) as output:
                    shutil.copyfileobj(file, output)
                is_saved = True
        finally:
            if file.tell() and not is_saved:
                report(f"What arrived is in {partial}.")
            elif os.path.exists(partial) and os.path.samefile(partial, file.fileno()):
                os.unlink(partial)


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
        yield from unused_names(self._path, suffix)

    def save(self, file: link.File) -> Optional[str]:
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
    def _write_whole(file: link.File, output: BinaryIO) -> None:
        data = file.payload
        output.write(printable(data, keep="\t\n") if output.isatty() else data)

    @staticmethod
    def _write_pieces(file: link.File, output: BinaryIO) -> None:
        for offset, data in file.pieces:
            output.seek(offset)
            output.write(data)
        output.truncate(file.size)

    def _describe(self, file: link.File, name: Optional[str]) -> str:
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
