# SPDX-License-Identifier: GPL-3.0-or-later
"""permcode receive: a file or packets, from a recording, a radio or a sound card."""

import argparse
import contextlib
import json
import sys
from typing import Any, Iterator

from ..permcode_python import _file_assembler
from . import link_options, options, packets
from .frames import Frame, Tally
from .link_ends import Listener, open_listener
from .link_options import counted, report
from .main import INCOMPLETE, SUCCESS
from .outputs import FileOutput, growing_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recording", nargs="?", metavar="RECORDING",
                        help="the recording to read; - is standard input")
    parser.add_argument("-o", "--output", metavar="OUTPUT",
                        help="where the data goes (default: standard output)")
    parser.add_argument("--packets", choices=packets.FRAMINGS,
                        help="receive packets, and write them as lines or KISS frames")
    parser.add_argument("--json", action="store_true",
                        help="print a line of JSON for each frame and file, and a "
                        "summary; the data then needs -o")
    link_options.add_listen_arguments(parser)
    link_options.add_signal_arguments(parser)
    options.add_recording_arguments(parser)
    link_options.add_device_arguments(parser)


class Reception:
    """One run of the command."""

    def __init__(self, args: argparse.Namespace, listener: Listener) -> None:
        self._args = args
        self._listener = listener
        self._output = "-" if args.output is None and not args.json else args.output
        self._tally = Tally()

    def run(self) -> bool:
        """Whether everything was received."""
        receive = self._receive_packets if self._args.packets else self._receive_files
        try:
            complete = receive()
        finally:
            for line in self._tally.lines():
                report(line)
        for line in (*self._skipped(),
                     *self._listener.remarks(found_frames=bool(self._tally.outcomes))):
            report(line)
        self._emit("summary", complete=complete, delivered=self._tally.delivered,
                   failed=self._tally.failed)
        return complete

    def _skipped(self) -> Iterator[str]:
        if self._args.packets and (count := self._tally.kinds["file_part"]):
            yield (f"Skipped {counted(count, 'frame')} of a file; leave out --packets to "
                   "receive it.")
        if not self._args.packets and (count := self._tally.kinds["packet"]):
            yield (f"Skipped {counted(count, 'packet')}; give --packets lines or "
                   "--packets kiss to receive packets.")

    def _emit(self, event: str, **fields: Any) -> None:
        if self._args.json:
            print(json.dumps({"event": event, **fields}), flush=True,
                  file=sys.stderr if self._output == "-" else sys.stdout)

    def _note(self, frame: Frame) -> None:
        self._tally.add(frame)
        data = {"payload_hex": frame.payload.hex()} if frame.carries("packet") else {}
        self._emit("frame", **frame.record(), **data)

    def _receive_packets(self) -> bool:
        with contextlib.ExitStack() as stack:
            file = self._output and stack.enter_context(
                growing_output(self._output, has_gaps=lambda: self._tally.failed > 0))
            for frame in self._listener.frames():
                if file and frame.carries("packet"):
                    file.write(packets.printable(frame.payload) + b"\n" if file.isatty()
                               else packets.framed(frame.payload, self._args.packets))
                    file.flush()
                self._note(frame)
        return self._tally.kinds["packet"] > 0 and self._tally.failed == 0

    def _receive_files(self) -> bool:
        output, assembler = FileOutput(self._output), _file_assembler()

        def save(files: list[Any]) -> None:
            for file in files:
                self._emit("file", path=output.save(file), size=file.size,
                           complete=file.complete, crc32c=f"{file.checksum:08x}",
                           repaired_parts=file.repaired_parts, missing=file.missing)

        try:
            for frame in self._listener.frames():
                self._note(frame)
                if frame.carries("file_part"):
                    save(assembler.push(frame.payload))
                if output.complete and self._listener.is_live:
                    break
        finally:
            save(assembler.finish())

        if count := assembler.unknown_version_parts:
            report(f"Skipped {counted(count, 'frame')} of a file in an unknown format "
                   "version; a newer gr-permcode may read that.")
        if count := assembler.malformed_parts:
            report(f"Skipped {counted(count, 'frame')} of a file that is malformed or "
                   "too large.")
        return output.lacks_nothing


def run(args: argparse.Namespace) -> int:
    link_options.refuse_overwriting(args.recording, args.output)
    with open_listener(args, args.recording) as listener:
        return SUCCESS if Reception(args, listener).run() else INCOMPLETE
