# SPDX-License-Identifier: GPL-3.0-or-later
"""permcode link-test: numbered packets, and an account of those that arrive."""

import argparse
import concurrent.futures
import contextlib
import copy
import csv
import hashlib
import io
import struct
import sys
import threading
from typing import Any, BinaryIO, Optional

from . import link_options, options
from .frames import MEASUREMENTS, REPAIRS, Frame, Tally
from .link_ends import Listener, Sender, open_listener, open_sender
from .link_options import counted, report
from .main import INCOMPLETE, SUCCESS
from .outputs import growing_output

HEADER = struct.Struct(">2sII")  # MAGIC, the packet's number from 1, and the count
MAGIC = b"LT"
MAX_COUNT = 1_000_000
COLUMNS = ("number", "outcome", "time", "rx_time", *MEASUREMENTS, *REPAIRS)
HEADING = ("  packet   time/s  Es/N0/dB  level/dB  offset/Hz  clock/ppm  repairs  "
           "delivered")
RECEIVER_DELAY = 400  # symbols; more than a frame waits in the receiver


def add_arguments(parser: argparse.ArgumentParser) -> None:
    roles = parser.add_subparsers(dest="role", required=True, metavar="ROLE")
    for name, summary in (("send", "send numbered packets"),
                          ("receive", "count the packets that arrive"),
                          ("loop", "do both on one device, through a cable")):
        role = roles.add_parser(name, help=summary, description=summary,
                                allow_abbrev=False)
        if name != "receive":
            role.add_argument("--count", type=int, default=100, metavar="N",
                              help="packets to send (default 100)")
            role.add_argument("--size", type=int, default=30, metavar="BYTES",
                              help="of each packet (default 30)")
            link_options.add_transmit_arguments(role)
        if name != "send":
            role.add_argument("--csv", metavar="TABLE",
                              help="write a row for each packet; - is standard output")
            link_options.add_listen_arguments(role)
        link_options.add_signal_arguments(role)
        link_options.add_device_arguments(role)
        _add_own_arguments(role, name)


def _add_own_arguments(role: argparse.ArgumentParser, name: str) -> None:
    if name == "send":
        role.add_argument("-o", "--output", metavar="RECORDING",
                          help="a recording to write")
        options.add_recording_arguments(role, reads=False)
    elif name == "receive":
        role.add_argument("recording", nargs="?", metavar="RECORDING",
                          help="a recording to read")
        options.add_recording_arguments(role)
    else:
        options.accept_negative_values(role)
        role.add_argument("--sample-rate", type=options.rate, metavar="RATE",
                          help="samples per second")
        role.add_argument("--rx-gain", type=options.number, metavar="DB",
                          help="for receiving; --gain is for sending")
        role.add_argument("--rx-antenna", metavar="NAME",
                          help="for receiving; --antenna is for sending")


def make_packet(number: int, count: int, size: int) -> bytes:
    header = HEADER.pack(MAGIC, number, count)
    return header + hashlib.shake_128(header).digest(size - HEADER.size)


def read_packet(payload: bytes) -> Optional[tuple[int, int]]:
    """Its number and count, if every byte of it is that of a test packet."""
    if len(payload) < HEADER.size:
        return None
    _, number, count = HEADER.unpack_from(payload)
    is_ours = 1 <= number <= count <= MAX_COUNT
    return (number, count) if is_ours and payload == make_packet(number, count,
                                                                 len(payload)) else None


class Scorecard:
    """Follows the numbers, and prints a line and a CSV row for each packet."""

    def __init__(self, table: Optional[BinaryIO], table_is_stdout: bool) -> None:
        self._table = table
        self._screen = sys.stderr if table_is_stdout else sys.stdout
        self.tally = Tally()
        self.arrived = self.expected = 0
        self._last = self._count = 0  # in the present series

    @property
    def series_ended(self) -> bool:
        return 0 < self._count == self._last

    def add(self, frame: Frame) -> None:
        self.tally.add(frame)
        packet = read_packet(frame.payload) if frame.kind == "packet" else None
        if packet is None:
            return
        number, count = packet
        if number <= self._last or count != self._count:
            self.end_series()
            self._last, self._count = 0, count
        if self.expected == 0:
            self._show(HEADING)
            self._write_row(dict(zip(COLUMNS, COLUMNS)))
        self._lose_up_to(number - 1)
        self._last = number
        self.arrived += 1
        self.expected += 1
        self._write_row({"number": number, **frame.record()})
        repairs = "/".join(str(getattr(frame, name)) for name in REPAIRS)
        self._show(f"{number:8} {frame.time:8.1f} {frame.esn0_db:9.1f} "
                   f"{frame.level_db:9.1f} {frame.frequency_offset:+10.1f} "
                   f"{frame.clock_ppm:+10.0f} {repairs:>8} "
                   f"{self.arrived / self.expected:10.1%}")

    def end_series(self) -> None:
        self._lose_up_to(self._count)

    def summarise(self) -> None:
        self._show(f"Delivered {self.arrived} of {counted(self.expected, 'packet')} "
                   f"({self.arrived / self.expected:.1%})." if self.expected
                   else "No test packet arrived.")
        for line in self.tally.lines():
            self._show(line)

    def _lose_up_to(self, last: int) -> None:
        for number in range(self._last + 1, last + 1):
            self._write_row({"number": number, "outcome": "lost"})
        self.expected += last - self._last
        self._last = last

    def _show(self, line: str) -> None:
        print(line, file=self._screen, flush=True)

    def _write_row(self, values: dict[str, Any]) -> None:
        if self._table is not None:
            row = io.StringIO()
            csv.DictWriter(row, COLUMNS, extrasaction="ignore").writerow(values)
            self._table.write(row.getvalue().encode())
            self._table.flush()


def check_series(args: argparse.Namespace, sender: Sender) -> None:
    if not 1 <= args.count <= MAX_COUNT:
        raise ValueError(f"--count is {args.count}; it must be from 1 to {MAX_COUNT}")
    if not HEADER.size <= args.size <= sender.max_payload:
        raise ValueError(f"--size is {args.size}; it must be from {HEADER.size} to "
                         f"{sender.max_payload}")


def send(args: argparse.Namespace) -> int:
    with (open_sender(args, args.output, sends_packets=True) as sender,
          options.progress(args.count, " packets") as bar):
        check_series(args, sender)
        for number in range(1, args.count + 1):
            sender.send(make_packet(number, args.count, args.size), "packet")
            bar.update()
    report(f"Sent {counted(args.count, 'packet')} of {args.size} bytes: "
           f"{sender.describe()}.")
    return SUCCESS


def keep_score(args: argparse.Namespace, listener: Listener) -> int:
    with contextlib.ExitStack() as stack:
        table = stack.enter_context(growing_output(args.csv)) if args.csv else None
        card = Scorecard(table, args.csv == "-")
        stack.callback(card.summarise)
        for frame in listener.frames():
            card.add(frame)
            if card.series_ended and listener.is_live:
                break
        card.end_series()
    for line in listener.remarks(found_frames=bool(card.tally.outcomes)):
        report(line)
    return SUCCESS if 0 < card.arrived == card.expected else INCOMPLETE


def receive(args: argparse.Namespace) -> int:
    link_options.refuse_overwriting(args.recording, args.csv)
    with open_listener(args, args.recording) as listener:
        return keep_score(args, listener)


def loop(args: argparse.Namespace) -> int:
    """Two processes cannot share a USRP, so a thread sends while this one listens."""
    from . import live_link

    if (args.device is None) == (args.audio is None):
        raise ValueError("give one of --device and --audio")
    listening = copy.copy(args)
    listening.gain, listening.antenna = args.rx_gain, args.rx_antenna
    over = threading.Event()

    def send_series() -> None:
        delay = 0.0
        try:
            with open_sender(args, None, sends_packets=True) as sender:
                check_series(args, sender)
                for number in range(1, args.count + 1):
                    if not over.is_set():
                        sender.send(make_packet(number, args.count, args.size), "packet")
            delay = RECEIVER_DELAY / sender.signal.baud + 2
        finally:
            listener.stop_in(delay)

    with (live_link.open_listener(listening) as listener,
          concurrent.futures.ThreadPoolExecutor() as pool):
        sending = pool.submit(send_series)
        try:
            return keep_score(args, listener)
        finally:
            over.set()
            sending.result()


def run(args: argparse.Namespace) -> int:
    return {"send": send, "receive": receive, "loop": loop}[args.role](args)
