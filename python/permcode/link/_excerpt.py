# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a telling stretch of a signal of any length, and finds what stands out in it."""

import math
from dataclasses import dataclass
from typing import Optional

import numpy as np

EXCERPT_SYMBOLS = 4000
EXCERPT_VALUES = 1 << 21
CLEARLY_LOUDER = 1.05


class Excerpt:
    """The loudest stretch so far, since a listener is often started before the sender."""

    def __init__(self, sample_rate: float, baud: float) -> None:
        self.heard = 0  #: samples in all
        self._wanted = max(int(EXCERPT_SYMBOLS * sample_rate / baud), 1)
        self._best: list[np.ndarray] = []
        self._latest: list[np.ndarray] = []
        self.energy = 0.0  #: of the loudest stretch
        self._latest_energy = 0.0
        self._length = 0

    def add(self, rows: np.ndarray) -> None:
        """Takes a row for each track, and may keep it."""
        self.heard += rows.shape[1]
        if not (self._latest or rows.any()):
            return
        self._latest.append(rows)
        self._length += rows.shape[1]
        energy = float(np.vdot(rows, rows).real)
        self._latest_energy += energy if math.isfinite(energy) else 0
        is_louder = self._latest_energy >= CLEARLY_LOUDER * self.energy
        if is_louder or self._best is self._latest:
            self._best, self.energy = self._latest, self._latest_energy
        if self._length >= min(self._wanted, EXCERPT_VALUES // len(rows)):
            self._latest, self._latest_energy, self._length = [], 0.0, 0

    def rows(self) -> Optional[np.ndarray]:
        """A row per track, scaled to a peak of 1; None if there was only silence."""
        if not self._best:
            return None
        rows = np.concatenate(self._best, axis=1)
        values = rows.view(np.float32)
        values[~(np.abs(values) < 1e15)] = 0
        return rows / max(np.abs(values).max(), np.float32(1e-30))


@dataclass
class Band:
    center: float
    width: float
    height_db: float  #: over the noise


def strongest_band(samples: np.ndarray, sample_rate: float, baud: float,
                   is_real: bool) -> Optional[Band]:
    """The stretch of spectrum that stands out most, carriers and DC aside."""
    size = 1 << min(max(math.ceil(math.log2(8 * sample_rate / baud)), 8), 17)
    if len(samples) < 4 * size:
        return None
    segments = samples[:len(samples) // size * size].reshape(-1, size)
    window = np.hanning(size)
    power = np.fft.fftshift(sum(np.abs(np.fft.fft(part * window)) ** 2
                                for part in segments))
    hertz = np.fft.fftshift(np.fft.fftfreq(size, 1 / sample_rate))
    if is_real:
        power, hertz = power[hertz > 0], hertz[hertz > 0]
    power = np.median(np.lib.stride_tricks.sliding_window_view(
        np.pad(power, 7, mode="edge"), 15), axis=1)

    peak, chance = int(power.argmax()), 1.1 + 3 / math.sqrt(len(segments))
    # The median is the noise, unless a signal fills most of the spectrum.
    floor = next((level for level in np.percentile(power, [50, 10])
                  if power[peak] > level * chance), None)
    if floor is None:
        return None
    low = np.flatnonzero(power < floor + (power[peak] - floor) / 5)
    first = low[low < peak].max(initial=0)
    last = low[low > peak].min(initial=len(power) - 1)
    return Band((hertz[first] + hertz[last]) / 2, hertz[last] - hertz[first],
                10 * math.log10(power[peak] / max(floor, power[peak] * 1e-12)))
