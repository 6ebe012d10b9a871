# SPDX-License-Identifier: GPL-3.0-or-later
"""A blind notch and blanker for codec2.

Our own excisor would take codec2's widely spaced tones for carriers. This one sees the
whole stream at once, and removes only what is there between the packets too.
"""

import numpy as np
from scipy import fft, ndimage

FRAME_SECONDS = 0.5
FRAMES_IN_A_STRETCH = 70  # about two packets, and the silence after each
FLOOR_BINS = 401  # 800 Hz: recorded noise is far from white
NOTCH_THRESHOLD = 3
BLANK_THRESHOLD = 2.2


def notch_carriers(samples: np.ndarray, sample_rate: int) -> np.ndarray:
    """Divides each lasting peak of the spectrum by its power over the noise floor."""
    hop = round(FRAME_SECONDS * sample_rate / 2)
    padded = np.pad(samples, (hop, 2 * hop - len(samples) % hop))
    frames = np.lib.stride_tricks.sliding_window_view(padded, 2 * hop)[::hop]
    # The squares of this window sum to 1 at half overlap, and its leakage dies quickly.
    phase = np.pi * (np.arange(2 * hop) + 0.5) / (2 * hop)
    window = np.sin(np.pi / 2 * np.sin(phase) ** 2).astype(np.float32)
    spectra = fft.fft(frames * window)
    for stretch in np.array_split(spectra, max(len(spectra) // FRAMES_IN_A_STRETCH, 1)):
        lasting = np.median(np.abs(stretch), axis=0) ** 2
        excess = lasting / ndimage.median_filter(lasting, FLOOR_BINS, mode="wrap")
        stretch *= np.where(excess > NOTCH_THRESHOLD, 1 / excess, 1)
    frames = fft.ifft(spectra) * window
    return (frames[1:, :hop] + frames[:-1, hop:]).ravel()[:len(samples)]


def blank_impulses(samples: np.ndarray, samples_per_symbol: int) -> np.ndarray:
    """Weighs each loud stretch by the inverse of its power."""
    power = ndimage.uniform_filter1d(np.abs(samples) ** 2, samples_per_symbol // 4)
    usual = np.median(power[::samples_per_symbol])
    return samples * (usual / np.where(power > BLANK_THRESHOLD * usual, power, usual))
