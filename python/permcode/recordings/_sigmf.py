# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF: a `.sigmf-meta` file beside its `.sigmf-data`, or both in a `.sigmf` archive."""

import contextlib
import io
import itertools
import json
import os
import re
import shutil
import tarfile
import tempfile
from typing import Any, Iterator

import numpy as np

from .._atomic import atomic_output
from ._raw import Encoding, raw_blocks, raw_sink
from ._sigmf_metadata import MAX_METADATA_BYTES, Layout, parse_metadata
from ._streams import Annotation, Sink, Source

META, DATA, ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"
MAX_ARCHIVE_MEMBERS = 1000


def _sibling(path: str, extension: str) -> str:
    """A file of the pair. A new one gets an extension in the same case as `path`."""
    stem = re.sub(r"\.sigmf-(meta|data)$", "", path, flags=re.IGNORECASE)
    if path[len(stem):].lower() == extension:
        return path
    names = [stem + extension, stem + extension.upper()]
    if path[len(stem):].isupper():
        names.reverse()
    return next(filter(os.path.exists, names), names[0])


@contextlib.contextmanager
def sigmf_source(path: str) -> Iterator[Source]:
    if path.lower().endswith(ARCHIVE):
        with open(path, "rb") as file:
            yield _archive_source(file)
        return
    with open(_sibling(path, META), "rb") as file:
        layout = parse_metadata(file.read(MAX_METADATA_BYTES + 1))
    data_path = _sibling(path, DATA)
    if layout.dataset is not None:
        data_path = os.path.join(os.path.dirname(path), layout.dataset)
    with open(data_path, "rb") as file:
        yield _source(file, layout, 0, os.fstat(file.fileno()).st_size)


def _archive_source(file: io.BufferedReader) -> Source:
    try:
        with tarfile.open(fileobj=file, mode="r:") as archive:
            listed = itertools.islice(archive, MAX_ARCHIVE_MEMBERS)
            members = {member.name: member for member in listed if member.isfile()}
    except tarfile.TarError as error:
        raise ValueError(f"not a SigMF archive ({error})") from None
    stems = [name.removesuffix(META) for name in members
             if name.endswith(META) and name.removesuffix(META) + DATA in members]
    if len(stems) != 1:
        raise ValueError(f"the archive holds {len(stems)} recordings; unpack it with tar "
                         f"and name one {META} file")
    meta, data = members[stems[0] + META], members[stems[0] + DATA]
    file.seek(meta.offset_data)
    layout = parse_metadata(file.read(min(meta.size, MAX_METADATA_BYTES + 1)))
    return _source(file, layout, data.offset_data, data.size)


def _source(file: io.BufferedReader, layout: Layout, offset: int, size: int) -> Source:
    spans = layout.sample_spans(size)

    def blocks() -> Iterator[np.ndarray]:
        for first, count in spans:
            file.seek(offset + first)
            yield from raw_blocks(file, layout.encoding, layout.channels, count)

    length = sum(count // layout.row_size for _, count in spans)
    return Source(blocks(), layout.channels, layout.sample_rate, length,
                  layout.is_complex)


@contextlib.contextmanager
def sigmf_sink(path: str, sample_rate: float, is_real: bool) -> Iterator[Sink]:
    """Writes 32-bit floats. Annotations wait on disk, so that any number of them fits."""
    if path.lower().endswith(ARCHIVE):
        raise ValueError(f"{path}: SigMF archives are only read; write a {META} file")
    header = json.dumps({
        "global": {"core:datatype": "rf32_le" if is_real else "cf32_le",
                   "core:sample_rate": sample_rate,
                   "core:version": "1.0.0",
                   "core:recorder": "gr-permcode"},
        "captures": [{"core:sample_start": 0}]}, indent=2).removesuffix("\n}")
    last_start = 0

    def annotate(annotation: Annotation) -> None:
        nonlocal last_start
        if annotation.start < last_start:
            raise ValueError(f"an annotation at sample {annotation.start} follows one at "
                             f"{last_start}; SigMF needs them in order")
        last_start = annotation.start
        separator = "," if annotations.tell() else ""
        annotations.write(f"{separator}\n    {json.dumps(_fields(annotation))}".encode())

    # Both files are written out before either takes its name.
    with (tempfile.TemporaryFile() as annotations,
          atomic_output(_sibling(path, META)) as meta,
          atomic_output(_sibling(path, DATA)) as data):
        yield Sink(raw_sink(data, Encoding("f", 4)).write, False, annotate)
        meta.write(f'{header},\n  "annotations": ['.encode())
        annotations.seek(0)
        shutil.copyfileobj(annotations, meta)
        meta.write(b"\n  ]\n}\n")
        meta.flush()


def _fields(annotation: Annotation) -> dict[str, Any]:
    fields: dict[str, Any] = {"core:sample_start": annotation.start,
                              "core:sample_count": annotation.count,
                              "core:label": annotation.label}
    if annotation.band is not None:
        fields["core:freq_lower_edge"] = float(annotation.band[0])
        fields["core:freq_upper_edge"] = float(annotation.band[1])
    return fields
