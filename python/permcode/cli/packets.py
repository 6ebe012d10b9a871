# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets in a byte stream: lines of text, or KISS frames."""

import codecs
import itertools
import re
from typing import Iterable, Iterator

FEND, FESC, TFEND, TFESC = b"\xc0", b"\xdb", b"\xdc", b"\xdd"
UTF16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
FRAMINGS = ("lines", "kiss")


def read_packets(blocks: Iterator[bytes], framing: str, limit: int) -> Iterator[bytes]:
    """Yields each packet as soon as it is read. Refuses one beyond `limit` bytes."""
    unit, packets = (("line", _lines(blocks, limit)) if framing == "lines"
                     else ("KISS frame", _kiss_frames(blocks, limit)))
    for number, packet in packets:
        if len(packet) > limit:
            raise ValueError(f"{unit} {number} is longer than a packet's {limit} bytes; "
                             "shorten it, or leave out --packets to send a file")
        yield packet


def framed(packet: bytes, framing: str) -> bytes:
    if framing == "lines":
        return packet + b"\n"
    escaped = packet.replace(FESC, FESC + TFESC).replace(FEND, FESC + TFEND)
    return FEND + b"\0" + escaped + FEND


def printable(data: bytes, keep: str = "\t") -> bytes:
    """For a terminal: control characters and invalid UTF-8 become backslash escapes."""
    return "".join(char if char.isprintable() or char in keep else ascii(char)[1:-1]
                   for char in data.decode(errors="backslashreplace")).encode()


def _split(blocks: Iterable[bytes], separator: bytes,
           longest: int) -> Iterator[tuple[bytes, bool]]:
    """Yields each piece, and whether it was closed. Stops at one beyond `longest`."""
    rest = b""
    for block in blocks:
        *pieces, rest = (rest + block).split(separator)
        yield from ((piece, True) for piece in pieces)
        if len(rest) > longest:
            break
    yield rest, False


def _without_mark(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Drops a byte-order mark. Text marked as UTF-16 becomes UTF-8."""
    head = b""
    for block in blocks:
        head += block
        if len(head) >= len(codecs.BOM_UTF8) or b"\n" in head:
            break
    if not head.startswith(UTF16_MARKS):
        yield head.removeprefix(codecs.BOM_UTF8)
        yield from blocks
        return
    try:
        yield from map(str.encode,
                       codecs.iterdecode(itertools.chain([head], blocks), "utf-16"))
    except UnicodeError:
        raise ValueError("the input starts as UTF-16 does, but is not; for binary data, "
                         "use --packets kiss or send it as a file") from None


def _lines(blocks: Iterator[bytes], limit: int) -> Iterator[tuple[int, bytes]]:
    lines = _split(_without_mark(blocks), b"\n", limit + 1)
    for number, (line, _) in enumerate(lines, 1):
        if packet := line.removesuffix(b"\r"):
            yield number, packet


def _kiss_frames(blocks: Iterator[bytes], limit: int) -> Iterator[tuple[int, bytes]]:
    longest = 2 * (limit + 1)
    frames = (frame for frame in _split(blocks, FEND, longest) if frame[0])
    for number, (frame, is_closed) in enumerate(frames, 1):
        if not is_closed and len(frame) <= longest:
            raise ValueError(f"the input ends inside KISS frame {number}; a frame ends "
                             "with the byte C0")
        if is_closed and re.search(b"\xdb(?![\xdc\xdd])", frame):
            raise ValueError(f"KISS frame {number} has DB not followed by DC or DD")
        data = frame.replace(FESC + TFEND, FEND).replace(FESC + TFESC, FESC)
        # The first byte is a port and a command.
        if data[0] & 0x0F == 0 or not is_closed:
            yield number, data[1:]
        elif not _sets_up_a_tnc(data):
            raise ValueError(f"KISS frame {number} begins with {data[0]:02X}, and is "
                             "neither data nor a TNC's setting; data begins with 00")


def _sets_up_a_tnc(frame: bytes) -> bool:
    """Commands 1 to 5 take one byte, 6 is for the hardware, and FF leaves KISS mode."""
    command = frame[0] & 0x0F
    return command <= 5 and len(frame) <= 2 or command == 6 or frame == b"\xff"
