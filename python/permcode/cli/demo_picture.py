# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's picture: what arrived, and the decoded words drawn on its matrix."""

from typing import Any

import numpy as np
from gnuradio import permcode
from matplotlib import mlab, patheffects
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import ConnectionPatch, Rectangle

WORDS_SHOWN = 10
BACKGROUND, INK, FAINT, ACCENT = "#0e1117", "#e8eaf0", "#9aa3b5", "#4de3d0"
COLORS = "magma"


def first_payload_slot(transmitter: Any, payload: bytes) -> int:
    """Where the frame begins to depend on the payload's first byte."""
    other = bytes([payload[0] ^ 1]) + payload[1:]
    slot = np.argmax(transmitter.symbols(payload) != transmitter.symbols(other))
    return int(slot - slot % transmitter.tones.tones)


def style(axes: Axes, title: str, y_label: str) -> None:
    axes.set_title(title, loc="left", color=INK, fontsize=12, pad=8, zorder=5,
                   bbox={"facecolor": BACKGROUND, "edgecolor": "none", "pad": 2})
    axes.set_ylabel(y_label, color=FAINT)
    axes.tick_params(colors=FAINT, length=0, labelsize=9)
    axes.spines[:].set_visible(False)


def draw_spectrogram(axes: Axes, samples: np.ndarray, plan: Any, center: float) -> None:
    size = round(1.6 * plan.sample_rate / plan.baud)
    power, hertz, times = mlab.specgram(samples, size, plan.sample_rate, pad_to=8 * size,
                                        noverlap=size - 8)
    level = 10 * np.log10(power / np.median(power))
    axes.imshow(level, cmap=COLORS, vmin=2, vmax=22, origin="lower", aspect="auto",
                extent=(times[0], times[-1], hertz[0], hertz[-1]))
    axes.set_ylim(center - 7 * plan.baud, center + 7 * plan.baud)
    axes.locator_params(axis="y", nbins=4)
    axes.xaxis.set_major_formatter("{x:g} s")
    style(axes, "What arrived: a packet under noise, a carrier and impulses (simulated)",
          "Hz")


def draw_matrix(axes: Axes, energies: np.ndarray, words: np.ndarray, text: str) -> None:
    tones, length = len(energies), words.shape[1]
    axes.pcolormesh(np.arange(words.size + 1) - 0.5, np.arange(tones + 1) - 0.5,
                    np.sqrt(energies), cmap=COLORS, vmin=0.1, vmax=1.9,
                    edgecolors=BACKGROUND, linewidth=0.4)
    outline = [patheffects.withStroke(linewidth=2.6, foreground=BACKGROUND)]
    for first, word in zip(range(0, words.size, length), words):
        axes.axvline(first - 0.5, color=BACKGROUND, linewidth=5)
        axes.plot(first + np.arange(length), word, "o-", color=ACCENT, linewidth=1,
                  markersize=4.5, path_effects=outline)
    style(axes, "The time-frequency matrix, with the decoded words: each uses every tone "
          "once, and carries a byte", "tone")
    axes.set_yticks(range(tones))
    axes.set_xticks(np.arange(len(words)) * length + (length - 1) / 2,
                    text.replace(" ", "␣"), color=ACCENT, fontsize=20,
                    family="monospace", weight="bold")


def link_panels(overview: Axes, detail: Axes, area: Rectangle) -> None:
    overview.add_patch(area)
    for side in (0, 1):
        corner = area.get_x() + side * area.get_width(), area.get_y()
        overview.figure.add_artist(ConnectionPatch(
            corner, (side, 1), overview.transData, detail.transAxes, color=ACCENT,
            linewidth=0.7, alpha=0.5, zorder=-1))


def draw(samples: np.ndarray, transmitter: Any, frame: Any) -> Figure:
    """The matrix is measured before any cleaning, at the time and offset of `frame`."""
    plan = transmitter.tones
    center, symbol = plan.center + frame.frequency_offset, plan.sample_rate / plan.baud
    first = first_payload_slot(transmitter, frame.payload)
    count = WORDS_SHOWN * plan.tones
    start = frame.start_sample + round(first * symbol)
    energies = permcode.detect(samples[start:], plan.tones, plan.sample_rate, plan.baud,
                               center)
    symbols = transmitter.symbols(frame.payload)
    words = symbols[first:first + count].reshape(WORDS_SHOWN, -1)

    figure = Figure(figsize=(11, 5.4), dpi=120, facecolor=BACKGROUND)
    overview, detail = figure.subplots(2, gridspec_kw={
        "left": 0.065, "right": 0.98, "top": 0.92, "bottom": 0.1, "hspace": 0.42})
    draw_spectrogram(overview, samples, plan, center)
    draw_matrix(detail, energies[:, :count], words, frame.payload[:WORDS_SHOWN].decode())
    band = plan.tones * plan.baud
    link_panels(overview, detail, Rectangle(
        (start / plan.sample_rate, center - band / 2), count / plan.baud, band,
        fill=False, edgecolor=ACCENT, linewidth=1.5))
    return figure
