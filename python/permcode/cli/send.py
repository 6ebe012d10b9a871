# SPDX-License-Identifier: GPL-3.0-or-later
"""permcode send: a file or packets, to a recording, a radio or a sound card."""

import argparse
import contextlib
import io
import select
import sys
from typing import Iterator, cast

from .. import link
from ..permcode_python import _file_splitter
from . import link_options, options, packets
from .main import SUCCESS

INPUT_PAUSE = 0.25  # seconds


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT",
                        help="what to send; - is standard input")
    parser.add_argument("-o", "--output", metavar="RECORDING",
                        help="the recording to write; - is standard output")
    parser.add_argument("--packets", choices=packets.FRAMINGS,
                        help="send each line or KISS frame as a packet, not INPUT as a "
                        "file")
    parser.add_argument("--repair", metavar="PERCENT",
                        help="repair frames to add to a file, up to 300%% (default 10%%, "
                        "or none for a file of one frame)")
    link_options.add_transmit_arguments(parser)
    link_options.add_signal_arguments(parser)
    options.add_recording_arguments(parser, reads=False)
    link_options.add_device_arguments(parser)


def input_blocks(file: io.BufferedReader, sender: link.Sender) -> Iterator[bytes]:
    """Yields whatever is ready, and tells the sender while the input pauses."""
    while True:
        while not select.select([file], [], [], INPUT_PAUSE)[0]:
            sender.pause()
        if not (block := file.read1(1 << 16)):
            return
        yield block


def send_packets(args: argparse.Namespace, file: io.BufferedReader) -> link.Sender:
    if args.repair is not None:
        raise ValueError("--repair is for a file, and does not go with --packets")
    with (link.open_sender(args.output, **link_options.keywords(args)) as sender,
          options.progress(None, " packets") as bar):
        bar.disable |= file.isatty()  # it would write over what is being typed
        for packet in packets.read_packets(input_blocks(file, sender), args.packets,
                                           sender.max_payload):
            sender.send_packet(packet)
            bar.update()
        if not sender.frames:
            raise ValueError("the input holds no packet")
    return sender


def send_file(args: argparse.Namespace, file: io.BufferedReader) -> link.Sender:
    limit = _file_splitter.size_limit
    contents = file.read(limit + 1)
    if len(contents) > limit:
        name = "standard input" if args.input == "-" else args.input
        raise ValueError(f"{name} is over the limit of {limit >> 20} MiB; split it")
    with options.progress_callback(" frames") as progress:
        return link.send(args.output, file=contents, repair=args.repair,
                         progress=progress, **link_options.keywords(args))


def run(args: argparse.Namespace) -> int:
    link_options.check_recording_output(args, args.input)
    with contextlib.ExitStack() as stack:
        file = cast(io.BufferedReader, sys.stdin.buffer if args.input == "-"
                    else stack.enter_context(open(args.input, "rb")))
        sent = (send_packets if args.packets else send_file)(args, file)
    options.report(f"Sent {sent}.")
    return SUCCESS
