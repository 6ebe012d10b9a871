# SPDX-License-Identifier: GPL-3.0-or-later
"""permcode send: a file or packets, to a recording, a radio or a sound card."""

import argparse
import contextlib
import io
import select
import sys
from typing import Iterator, Optional, cast

from ..permcode_python import _file_splitter
from . import link_options, options, packets
from .link_ends import Sender, open_sender
from .link_options import counted, report
from .main import SUCCESS

INPUT_PAUSE = 0.25  # seconds


def share(text: str) -> float:
    """25%, 25 and 0.25 all mean a quarter."""
    value = options.non_negative(text.strip().removesuffix("%"))
    if value == 1 and "%" not in text:
        raise argparse.ArgumentTypeError(f"{text!r} is ambiguous; write 1% or 100%")
    return value if value < 1 and "%" not in text else value / 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT",
                        help="what to send; - is standard input")
    parser.add_argument("-o", "--output", metavar="RECORDING",
                        help="the recording to write; - is standard output")
    parser.add_argument("--packets", choices=packets.FRAMINGS,
                        help="send each line or KISS frame as a packet, not INPUT as a "
                        "file")
    parser.add_argument("--repair", type=share, metavar="PERCENT",
                        help="repair frames to add to a file, up to 300%% (default 10%%, "
                        "or none for a file of one frame)")
    link_options.add_transmit_arguments(parser)
    link_options.add_signal_arguments(parser)
    options.add_recording_arguments(parser, reads=False)
    link_options.add_device_arguments(parser)


def send_file(sender: Sender, contents: bytes, repair: Optional[float]) -> str:
    splitter = _file_splitter(contents, sender.max_payload, repair)
    with options.progress(splitter.parts, " frames") as bar:
        for number in range(splitter.parts):
            sender.send(splitter.payload(number), "file_part")
            bar.update()
    return (f"{counted(len(contents), 'byte')} in {counted(splitter.parts, 'frame')}, "
            f"{splitter.parts - splitter.data_parts} of them for repair")


def input_blocks(file: io.BufferedReader, sender: Sender) -> Iterator[bytes]:
    """Yields whatever is ready, and tells the sender when the input pauses."""
    while block := file.read1(1 << 16):
        yield block
        if not select.select([file], [], [], INPUT_PAUSE)[0]:
            sender.pause()


def send_packets(sender: Sender, file: io.BufferedReader, framing: str) -> str:
    count = 0
    incoming = packets.read_packets(input_blocks(file, sender), framing,
                                    sender.max_payload)
    with options.progress(None, " packets") as bar:
        bar.disable |= file.isatty()  # it would write over what is being typed
        for count, packet in enumerate(incoming, 1):
            sender.send(packet, "packet")
            bar.update()
    if count == 0:
        raise ValueError("the input holds no packet")
    return counted(count, "packet")


def read_file(file: io.BufferedReader, name: str) -> bytes:
    limit = _file_splitter.size_limit
    contents = file.read(limit + 1)
    if len(contents) > limit:
        raise ValueError(f"{name} is over the limit of {limit >> 20} MiB; split it")
    return contents


def run(args: argparse.Namespace) -> int:
    if args.packets and args.repair is not None:
        raise ValueError("--repair is for a file, and does not go with --packets")
    if args.output == "-" and sys.stdout.isatty():
        raise ValueError("samples would garble the terminal; redirect them to a file")
    link_options.refuse_overwriting(args.input, args.output)

    with contextlib.ExitStack() as stack:
        file = cast(io.BufferedReader, sys.stdin.buffer if args.input == "-"
                    else stack.enter_context(open(args.input, "rb")))
        sender = stack.enter_context(open_sender(args, args.output, bool(args.packets)))
        if args.packets:
            sent = send_packets(sender, file, args.packets)
        else:
            name = "standard input" if args.input == "-" else args.input
            sent = send_file(sender, read_file(file, name), args.repair)
    report(f"Sent {sent}: {sender.describe()}.")
    return SUCCESS
