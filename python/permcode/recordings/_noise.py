# SPDX-License-Identifier: GPL-3.0-or-later
"""Prepares a recording to serve as the noise of a simulated channel."""

from typing import Optional

import numpy as np

from ._streams import Reader

MAX_SAMPLES = 1 << 21


def load_noise(reader: Reader, sample_rate: float, center: float, bandwidth: float,
               recorded_center: Optional[float] = None) -> np.ndarray:
    """The start of a recording, as `recorded_noise` for `channel_settings`.

    The result is resampled to `sample_rate`, and has power 1 within `bandwidth` around
    `center`. Audio keeps only its positive frequencies. What was recorded at
    `recorded_center` moves to `center`; by default nothing moves.
    """
    ratio = sample_rate / reader.sample_rate
    samples = reader.read(count=int(MAX_SAMPLES / max(ratio, 1)))
    length = round(len(samples) * ratio)
    if length == 0:
        raise ValueError(f"{reader.name}: the recording is too short to serve as noise")
    samples[~np.isfinite(samples)] = 0

    # The noise is played in a loop, so one transform of the whole resamples it exactly.
    resolution = sample_rate / length
    bins = np.fft.ifftshift(np.arange(len(samples)) - len(samples) // 2)
    shift = 0
    if recorded_center is not None:
        shift = round((center - recorded_center) / resolution)
    kept = (2 * np.abs(bins + shift) < length) & ((bins > 0) | (not reader.is_real))
    spectrum = np.zeros(length, complex)
    spectrum[bins[kept] + shift] = np.fft.fft(samples)[kept]

    in_band = np.abs(np.fft.fftfreq(length, 1 / sample_rate) - center) <= bandwidth / 2
    band_norm = np.linalg.norm(spectrum[in_band])
    if band_norm <= 1e-7 * np.linalg.norm(spectrum):
        raise ValueError(f"{reader.name}: the recording is silent within "
                         f"{bandwidth / 2:g} Hz of {center:g} Hz, where its level is set")
    return np.fft.ifft(spectrum / band_norm, norm="forward").astype(np.complex64)
