# SPDX-License-Identifier: GPL-3.0-or-later
"""Receives packets and files."""

import contextlib
import time
import weakref
from typing import Any, Iterator, Optional, Union

from .._atomic import PathName
from .._words import counted
from ..permcode_python import _file_assembler
from ._frames import File, Frame, Tally, file_from
from ._recording_ends import Progress, RecordingListener, open_input
from ._settings import Settings, recording_of

Item = Union[Frame, File]


def _events(listener: Any, tally: Tally, assembler: Any) -> Iterator[Item]:
    """Not a method, so that a `Reception` that is dropped frees its device at once."""
    for frame in listener.frames():
        tally.add(frame)
        files = assembler.push(frame.payload) if frame.carries("file_part") else []
        yield frame
        yield from map(file_from, files)
    yield from map(file_from, assembler.finish())


class Reception:
    """The receiving end of a link, from `receive` or `loop`.

    It yields each packet as a `Frame` and each whole file as a `File`, as they arrive.
    Both have a `payload` and a `kind`. The input is closed when it ends or fails, by
    `close` or a `with` statement, or when this object is dropped.

    Attributes:
        paths: of the files that are read, which an output should not replace.
    """

    def __init__(self, listener: Any, resources: contextlib.ExitStack) -> None:
        self.paths: tuple[str, ...] = listener.paths
        self._listener = listener
        self._tally = Tally()
        self._assembler = _file_assembler()
        self._events = _events(listener, self._tally, self._assembler)
        self._release = weakref.finalize(self, resources.close)
        self._given_up = 0

    def __enter__(self) -> "Reception":
        return self

    def __exit__(self, *exception: Any) -> None:
        self._release()

    def __iter__(self) -> "Reception":
        return self

    def __next__(self) -> Item:
        for item in self.events():
            if item.complete if isinstance(item, File) else item.carries("packet"):
                return item
            self._given_up += isinstance(item, File)
        raise StopIteration

    def events(self) -> Iterator[Item]:
        """Yields every frame, also damaged ones and parts of files, and every file.

        A file that is not `complete` comes when it is given up.
        """
        while self._release.alive:
            try:
                item = next(self._events)
            except StopIteration:
                self._release()
            except BaseException:
                self._release()
                raise
            else:
                yield item

    def close(self) -> list[File]:
        """Stops listening. Returns the files of which only a part has arrived."""
        self._release()
        return list(map(file_from, self._assembler.finish()))

    def stop_in(self, seconds: float) -> None:
        """Ends the listening on a device that much later. Any thread may call it."""
        self._listener.deadline = time.monotonic() + seconds

    @property
    def delivered(self) -> int:
        """Frames so far that passed their CRC."""
        return self._tally.delivered

    @property
    def failed(self) -> int:
        """Frames so far that were found, but could not be read."""
        return self._tally.failed

    def remarks(self) -> list[str]:
        """Sentences on the signal and what was lost, with hints if nothing arrived."""
        lines = list(self._tally.lines())
        if self._given_up:
            lines.append(f"Gave up {counted(self._given_up, 'incomplete file')}.")
        if count := self._assembler.unknown_version_parts:
            lines.append(f"Skipped {counted(count, 'frame')} of a file in an unknown "
                         "format version; a newer gr-permcode may read that.")
        if count := self._assembler.malformed_parts:
            lines.append(f"Skipped {counted(count, 'frame')} of a file that is malformed "
                         "or too large.")
        return [*lines, *self._listener.remarks(self._tally)]


def receive(recording: Optional[PathName] = None, *, progress: Optional[Progress] = None,
            **settings: Any) -> Reception:
    """Opens a recording, a radio or a sound card, to iterate over what arrives.

    Args:
        recording: the path to read, unless `device` or `audio` is given.
        progress: is called with a recording's samples so far, and their total or None.
        settings: see `Settings`.
    """
    with contextlib.ExitStack() as resources:
        listener = open_listener(resources, Settings(recording, **settings), progress)
        reception = Reception(listener, resources.pop_all())
    return reception


def open_listener(resources: contextlib.ExitStack, settings: Settings,
                  progress: Optional[Progress] = None) -> Any:
    if (path := recording_of(settings, transmit=False)) is not None:
        source = resources.enter_context(open_input(settings, path))
        return RecordingListener(source, settings, progress)
    from ._device_ends import DeviceListener, Flowgraph
    graph = resources.enter_context(Flowgraph())
    listener = DeviceListener(graph, settings)
    graph.start()
    return listener
