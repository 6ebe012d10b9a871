# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ends of a link that runs through a recording."""

import argparse
import collections
import contextlib
from dataclasses import replace
from typing import Iterator

import numpy as np

from .. import recordings
from .._atomic import is_stream
from ..permcode_python import frame_kind
from . import hints, options
from .frames import Frame
from .link_options import (DEFAULT_MAX_OFFSET, POWERLINE_BAUD, POWERLINE_CENTER, Signal,
                           counted, signal_of)

CHUNK = 1 << 16
MAX_TRACKS = 8
RECEIVER_DELAY = 512  # symbols after a frame, by which even the longest is delivered
HIGHEST_OGG_TONE = 20e3
SELF_DESCRIBING = ("wav", "flac", "ogg", "sigmf")


class RecordingSender:
    def __init__(self, sink: recordings.Writer, signal: Signal, gap: float,
                 amplitude: float, is_piped: bool) -> None:
        self.signal = signal
        self._sink = sink
        self._transmitter = signal.transmitter(sink.sample_rate)
        self._gap = round(gap * sink.sample_rate)
        self._tail = is_piped * round(RECEIVER_DELAY * sink.sample_rate / signal.baud)
        self._frame_end = 0
        self._amplitude = np.float32(amplitude)
        self.max_payload: int = self._transmitter.max_payload

    def describe(self) -> str:
        rate = self._sink.sample_rate
        return f"{self._sink.length / rate:.1f} s at {rate:.10g} samples/s, {self.signal}"

    def send(self, payload: bytes, kind: str) -> None:
        self._follow_last_frame(self._gap)
        length = self._transmitter.start(payload, getattr(frame_kind, kind))
        self._sink.annotate(self._sink.length, length, kind, self.signal.band)
        while len(samples := self._transmitter.read(CHUNK)):
            self._sink.write(samples * self._amplitude)
        self._frame_end = self._sink.length

    def pause(self) -> None:
        """A receiver at the pipe's other end would keep the last frame until the next."""
        self._follow_last_frame(self._tail)

    def _follow_last_frame(self, silence: int) -> None:
        end = self._frame_end and self._frame_end + silence
        while (count := min(CHUNK, end - self._sink.length)) > 0:
            self._sink.write(np.zeros(count, np.complex64))


@contextlib.contextmanager
def open_sender(args: argparse.Namespace, path: str,
                gap: float) -> Iterator[RecordingSender]:
    is_real = recordings.stores_real(path, args.format, args.iq)
    format = recordings.format_of(path, args.format)
    if format == "sigmf" and args.profile == "powerline" and not args.iq:
        is_real = True
    if args.sample_rate is None and format not in SELF_DESCRIBING:
        raise ValueError(f"{format} does not record its sample rate; give --sample-rate, "
                         "such as 8k, here and to whatever reads it")
    signal = signal_of(args, is_real)
    top = max(abs(edge) for edge in signal.band)
    if format == "ogg" and top > HIGHEST_OGG_TONE:
        raise ValueError(f"the tones reach {top:.10g} Hz, and Ogg drops what lies above "
                         f"{HIGHEST_OGG_TONE:.10g} Hz; use .flac or .wav")
    sample_rate = args.sample_rate or signal.usual_rate()
    with recordings.create_recording(path, sample_rate, args.format, is_real) as sink:
        yield RecordingSender(sink, signal, gap, args.amplitude, is_stream(path))


class Merger:
    """Makes one series of the frames that several receivers find in one recording.

    Both sides of a stereo recording may hold a frame, one of them perhaps damaged. So a
    failure waits `patience` samples for a better copy.
    """

    def __init__(self, patience: float) -> None:
        self._patience = patience
        self._delivered: collections.deque[Frame] = collections.deque(maxlen=1024)
        self._failed: list[Frame] = []

    def push(self, frames: list[Frame], position: float) -> Iterator[Frame]:
        for frame in sorted(frames, key=lambda frame: frame.start_sample):
            if any(self._coincide(frame, known) and frame.payload in (b"", known.payload)
                   for known in self._delivered):
                continue
            self._failed = [old for old in self._failed if not self._coincide(frame, old)]
            if frame.delivered:
                self._delivered.append(frame)
                yield frame
            else:
                self._failed.append(frame)
        while self._failed and self._failed[0].end_sample + self._patience < position:
            yield self._failed.pop(0)

    @staticmethod
    def _coincide(a: Frame, b: Frame) -> bool:
        shorter = min(a.sample_count, b.sample_count)
        return abs(a.start_sample - b.start_sample) < shorter / 2


class RecordingListener:
    """Listens on every track, since noise on one may drown the signal on another."""

    is_live = False

    def __init__(self, source: recordings.Reader, args: argparse.Namespace) -> None:
        if source.tracks > MAX_TRACKS:
            raise ValueError(f"{source.name} has {source.tracks} tracks, and at most "
                             f"{MAX_TRACKS} are searched; choose one with --track")
        self._source = source
        self._args = args
        self._signal = signal_of(args, source.is_real)
        self._excerpt = hints.Excerpt(source.sample_rate, self._signal.baud)
        max_offset = DEFAULT_MAX_OFFSET if args.max_offset is None else args.max_offset
        self._receivers = [(track, signal.receiver(source.sample_rate, max_offset))
                           for signal in self._signals()
                           for track in range(source.tracks)]

    def _signals(self) -> list[Signal]:
        signals = [self._signal]
        powerline = replace(self._signal, baud=POWERLINE_BAUD, center=POWERLINE_CENTER)
        if (self._args.profile is self._args.baud is self._args.center is None
                and powerline.least_rate <= self._source.sample_rate):
            signals.append(powerline)
        if self._args.mirror and self._source.is_real:
            # A real signal has its mirror image at the negative frequencies.
            return [replace(signal, center=-signal.center) for signal in signals]
        return signals

    def _chunks(self) -> Iterator[np.ndarray]:
        source, duration = self._source, self._args.duration
        left = None if duration is None else round(duration * source.sample_rate)
        for rows in options.with_progress(source.track_chunks(), source.length):
            rows = rows[:, :left]
            yield rows.conj() if self._args.mirror else rows
            if left is not None and (left := left - rows.shape[1]) == 0:
                return

    def frames(self) -> Iterator[Frame]:
        rate = self._source.sample_rate
        merger = Merger(patience=1000 * rate / self._signal.baud)
        position = 0
        for rows in self._chunks():
            self._excerpt.add(rows)
            position += rows.shape[1]
            yield from merger.push([Frame.from_received(frame, rate)
                                    for track, receiver in self._receivers
                                    for frame in receiver.push(rows[track])], position)
        yield from merger.push([Frame.from_received(frame, rate)
                                for _, receiver in self._receivers
                                for frame in receiver.finish()], float("inf"))

    def remarks(self, found_frames: bool) -> Iterator[str]:
        if bad := max(receiver.invalid_samples for _, receiver in self._receivers):
            yield f"Took {counted(bad, 'sample')} as 0, for being NaN, infinite or huge."
        if not found_frames:
            yield from hints.explain(self._excerpt, self._signal, self._source.is_real,
                                     self._args.mirror)


@contextlib.contextmanager
def open_listener(args: argparse.Namespace, path: str) -> Iterator[RecordingListener]:
    with options.open_input(path, args) as source:
        yield RecordingListener(source, args)
