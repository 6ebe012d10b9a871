# SPDX-License-Identifier: GPL-3.0-or-later
"""permcode link-test: numbered packets, and an account of those that arrive."""

import argparse
import codecs
import contextlib
import csv
import sys
from typing import Any, BinaryIO, Optional

from .. import link
from .._words import counted
from ..link._frames import MEASUREMENTS, REPAIRS
from . import link_options, options, outputs
from .main import INCOMPLETE, SUCCESS

COLUMNS = ("number", "outcome", "time", "rx_time", *MEASUREMENTS, *REPAIRS)
HEADING = ("  packet   time/s  Es/N0/dB  level/dB  offset/Hz  clock/ppm  repairs  "
           "delivered")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    send, receive, loop = link_options.add_roles(parser, "send numbered packets",
                                                 "count the packets that arrive")
    for role in send, loop:
        role.add_argument("--count", type=int, default=100, metavar="N",
                          help="packets to send (default 100)")
        role.add_argument("--size", type=int, default=30, metavar="BYTES",
                          help="of each packet (default 30)")
        link_options.add_transmit_arguments(role)
    for role in receive, loop:
        role.add_argument("--csv", metavar="TABLE",
                          help="write a row for each packet; - is standard output")
        link_options.add_listen_arguments(role)


class Scorecard:
    """Prints a line for each packet that arrives, and a CSV row for each that was due."""

    def __init__(self, table: Optional[BinaryIO], table_is_stdout: bool) -> None:
        self.score = link.Score()
        self._table = table
        self._screen = sys.stderr if table_is_stdout else sys.stdout

    def add(self, frame: link.Frame) -> None:
        if (number := self.score.add(frame.payload)) is None:
            return
        if self.score.arrived == 1:
            self._show(HEADING)
            self._write_row(dict(zip(COLUMNS, COLUMNS)))
        self._write_lost()
        self._write_row({"number": number, **frame.record()})
        repairs = "/".join(str(getattr(frame, name)) for name in REPAIRS)
        self._show(f"{number:8} {frame.time:8.1f} {frame.esn0_db:9.1f} "
                   f"{frame.level_db:9.1f} {frame.frequency_offset:+10.1f} "
                   f"{frame.clock_ppm:+10.0f} {repairs:>8} "
                   f"{self.score.arrived / self.score.expected:10.1%}")

    def finish(self) -> None:
        self.score.finish()
        self._write_lost()

    def summarise(self) -> None:
        arrived, expected = self.score.arrived, self.score.expected
        self._show(f"Delivered {arrived} of {counted(expected, 'packet')} "
                   f"({arrived / expected:.1%})." if expected
                   else "No test packet arrived.")

    def _show(self, line: str) -> None:
        print(line, file=self._screen, flush=True)

    def _write_lost(self) -> None:
        for number in self.score.lost:
            self._write_row({"number": number, "outcome": "lost"})

    def _write_row(self, values: dict[str, Any]) -> None:
        if self._table is not None:
            text = codecs.getwriter("utf-8")(self._table)
            csv.DictWriter(text, COLUMNS, extrasaction="ignore").writerow(values)
            self._table.flush()


def keep_score(args: argparse.Namespace, reception: link.Reception, is_live: bool) -> int:
    with contextlib.ExitStack() as stack:
        table = args.csv and stack.enter_context(outputs.growing_output(args.csv))
        card = Scorecard(table or None, args.csv == "-")
        stack.callback(card.summarise)
        for item in reception:
            if isinstance(item, link.Frame):
                card.add(item)
            if card.score.series_ended and is_live:
                break
        card.finish()
    return SUCCESS if 0 < card.score.arrived == card.score.expected else INCOMPLETE


def send(args: argparse.Namespace) -> int:
    link_options.check_recording_output(args)
    with options.progress_callback(" packets") as show:
        sent = link.send(args.output, progress=lambda done, _: show(done, args.count),
                         packets=link.numbered_packets(args.count, args.size),
                         **link_options.keywords(args))
    options.report(f"Sent {sent}.")
    return SUCCESS


def receive(args: argparse.Namespace) -> int:
    with outputs.listening(args, args.csv) as reception:
        return keep_score(args, reception, is_live=args.recording is None)


def loop(args: argparse.Namespace) -> int:
    outputs.check_data_output(args, args.csv)
    reception = link.loop(packets=link.numbered_packets(args.count, args.size),
                          **link_options.keywords(args, "rx_gain", "rx_antenna"))
    with outputs.remarking(reception):
        return keep_score(args, reception, is_live=True)


def run(args: argparse.Namespace) -> int:
    return {"send": send, "receive": receive, "loop": loop}[args.role](args)
