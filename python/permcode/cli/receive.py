# SPDX-License-Identifier: GPL-3.0-or-later
"""permcode receive: a file or packets, from a recording, a radio or a sound card."""

import argparse
import collections
import contextlib
import json
import sys
from typing import Any

from .. import link
from .._words import counted
from . import link_options, options, packets
from .main import INCOMPLETE, SUCCESS
from .options import report
from .outputs import FileOutput, growing_output, listening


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


class Printer:
    """Writes what one reception yields."""

    def __init__(self, args: argparse.Namespace, reception: link.Reception) -> None:
        self._args = args
        self._reception = reception
        self._output = "-" if args.output is None and not args.json else args.output
        self.kinds: collections.Counter[str] = collections.Counter()

    def emit(self, event: str, **fields: Any) -> None:
        if self._args.json:
            print(json.dumps({"event": event, **fields}), flush=True,
                  file=sys.stderr if self._output == "-" else sys.stdout)

    def _note(self, frame: link.Frame) -> None:
        self.kinds[frame.kind] += frame.delivered
        data = {"payload_hex": frame.payload.hex()} if frame.carries("packet") else {}
        self.emit("frame", **frame.record(), **data)

    def write_packets(self) -> bool:
        """Returns whether everything was received, as does `write_files`."""
        with contextlib.ExitStack() as stack:
            file = self._output and stack.enter_context(
                growing_output(self._output, has_gaps=lambda: self._reception.failed > 0))
            for frame in self._reception.events():
                if not isinstance(frame, link.Frame):
                    continue
                if file and frame.carries("packet"):
                    file.write(packets.printable(frame.payload) + b"\n" if file.isatty()
                               else packets.framed(frame.payload, self._args.packets))
                    file.flush()
                self._note(frame)
        return self.kinds["packet"] > 0 and self._reception.failed == 0

    def write_files(self) -> bool:
        output = FileOutput(self._output)

        def save(file: link.File) -> None:
            self.emit("file", path=output.save(file), size=file.size,
                      complete=file.complete, crc32c=f"{file.checksum:08x}",
                      repaired_parts=file.repaired_parts, missing=file.missing)

        try:
            for item in self._reception.events():
                if isinstance(item, link.File):
                    save(item)
                else:
                    self._note(item)
                if output.complete and self._args.recording is None:
                    break
        finally:
            for file in self._reception.close():
                save(file)
        return output.lacks_nothing


def run(args: argparse.Namespace) -> int:
    with listening(args, args.output) as reception:
        printer = Printer(args, reception)
        complete = printer.write_packets() if args.packets else printer.write_files()
    if args.packets and (count := printer.kinds["file_part"]):
        report(f"Skipped {counted(count, 'frame')} of a file; leave out --packets to "
               "receive it.")
    if not args.packets and (count := printer.kinds["packet"]):
        report(f"Skipped {counted(count, 'packet')}; give --packets lines or --packets "
               "kiss to receive packets.")
    printer.emit("summary", complete=complete, delivered=reception.delivered,
                 failed=reception.failed)
    return SUCCESS if complete else INCOMPLETE
