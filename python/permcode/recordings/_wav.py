# SPDX-License-Identifier: GPL-3.0-or-later
"""Uncompressed WAV.

libsndfile believes the lengths in the header. Those of a pipe, or of a recorder that was
cut off, are placeholders, so the chunks are walked here.
"""

import contextlib
import io
import re
import struct
from typing import BinaryIO, Iterator, Optional

from ._raw import Encoding, bytes_left, raw_sink, raw_source
from ._streams import MAX_TRACKS, Sink, Source

MAX_HEADER_BYTES = 16 << 20
UNKNOWN_SIZE = 0xFFFFFFFF
SMALLEST_PLACEHOLDER = 0x7F000000  # programs write various sizes near 2 or 4 GiB
PCM, FLOAT, EXTENSIBLE = 1, 3, 0xFFFE
FORMAT_CHUNK = struct.Struct("<HHIIHH")
CHUNK_HEADER = struct.Struct("<4sI")
ENCODINGS = {(PCM, 1): Encoding("u", 1), (PCM, 2): Encoding("i", 2),
             (PCM, 3): Encoding("i", 3), (PCM, 4): Encoding("i", 4),
             (FLOAT, 4): Encoding("f", 4), (FLOAT, 8): Encoding("f", 8)}


def is_wav(head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RF64", b"BW64") and head[8:12] == b"WAVE"


def wav_source(file: io.BufferedReader, head: bytearray) -> Optional[Source]:
    """Reads on after the 12 bytes in `head`, adding the rest of the header to it.

    Returns None if the samples are compressed.
    """
    description, size = _find_samples(file, head)
    if len(description) < FORMAT_CHUNK.size:
        raise ValueError("the WAV header does not describe its samples")
    tag, channels, sample_rate, _, row_size, _ = FORMAT_CHUNK.unpack_from(description)
    if tag == EXTENSIBLE:
        tag = int.from_bytes(description[24:26], "little")
    if not 1 <= channels <= MAX_TRACKS:
        raise ValueError(f"the WAV header gives {channels} channels; 1 to {MAX_TRACKS} "
                         "can be read")
    encoding = ENCODINGS.get((tag, row_size // channels))
    if encoding is None:
        return None
    return raw_source(file, encoding, channels, sample_rate or None,
                      size if _is_true_size(file, size) else None)


def _find_samples(file: BinaryIO, head: bytearray) -> tuple[bytes, int]:
    """Returns the format chunk, and the size that the data chunk claims."""
    def take(count: int) -> bytes:
        if len(head) + count > MAX_HEADER_BYTES:
            raise ValueError("the WAV header is damaged, or longer than the limit of "
                             f"{MAX_HEADER_BYTES >> 20} MiB")
        data = file.read(count)
        if len(data) < count:
            raise ValueError("the file ends inside its WAV header")
        head.extend(data)
        return data

    description, long_size = b"", UNKNOWN_SIZE
    while True:
        name, size = CHUNK_HEADER.unpack(take(CHUNK_HEADER.size))
        if name == b"data":
            return description, long_size if size == UNKNOWN_SIZE else size
        body = take(size + size % 2)
        if name == b"fmt ":
            description = body
        elif name == b"ds64":
            long_size = int.from_bytes(body[8:16], "little")


def _is_true_size(file: BinaryIO, size: int) -> bool:
    """A true size leads to the end of the file, another chunk or a tag."""
    left = bytes_left(file)
    if left is None:
        return 0 < size < SMALLEST_PLACEHOLDER
    after = left - size - size % 2 - CHUNK_HEADER.size
    if after < 0:
        return True
    start = file.tell()
    file.seek(size + size % 2, io.SEEK_CUR)
    name, next_size = CHUNK_HEADER.unpack(file.read(CHUNK_HEADER.size))
    file.seek(start)
    if name == b"RIFF":  # recordings joined by cat; the next header passes as a click
        return False
    is_chunk = re.fullmatch(rb"[\w ]{4}", name) is not None and next_size <= after
    return is_chunk or (size > 0 and name[:3] in (b"ID3", b"TAG"))


@contextlib.contextmanager
def wav_sink(file: BinaryIO, sample_rate: int, channels: int,
             can_rewind: bool) -> Iterator[Sink]:
    """16 bits, which every program reads. Past 4 GiB the sizes stay placeholders."""
    def header(size: int) -> bytes:
        row_size = 2 * channels
        byte_rate = min(sample_rate * row_size, UNKNOWN_SIZE)
        return (CHUNK_HEADER.pack(b"RIFF", min(size + 36, UNKNOWN_SIZE)) + b"WAVE"
                + CHUNK_HEADER.pack(b"fmt ", FORMAT_CHUNK.size)
                + FORMAT_CHUNK.pack(PCM, channels, sample_rate, byte_rate, row_size, 16)
                + CHUNK_HEADER.pack(b"data", min(size, UNKNOWN_SIZE)))

    header_size = file.write(header(UNKNOWN_SIZE))
    yield raw_sink(file, ENCODINGS[PCM, 2])
    if can_rewind:
        size = file.tell() - header_size
        file.seek(0)
        file.write(header(size))
