# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate curves, with their confidence intervals and theory."""

import contextlib
import itertools
import os
from typing import TYPE_CHECKING, Any, BinaryIO, Iterable, Iterator, Optional, Sequence

import numpy as np

from .._atomic import PathName, atomic_output
from ._rows import Row, position
from ._theory import Curve, curve_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RATE_NAMES = {"ber": "Bit error rate", "bler": "Block error rate"}
# Without dates, equal results give equal files.
FORMATS: dict[str, dict] = {"png": {}, "svg": {"Date": None},
                            "pdf": {"CreationDate": None}}
STYLE = {"font.size": 9, "legend.fontsize": 8, "legend.frameon": False,
         "lines.linewidth": 1.2, "lines.markersize": 4.5, "axes.grid": True,
         "axes.grid.which": "both", "axes.axisbelow": True, "grid.color": "0.92",
         "grid.linewidth": 0.5, "xtick.direction": "in", "ytick.direction": "in",
         "savefig.dpi": 300, "savefig.bbox": "tight", "svg.hashsalt": "permcode",
         "pdf.fonttype": 42}  # journals refuse Type 3 fonts
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7f7f7f")
MARKERS = "os^DPX*h"  # so can readers of a page printed in grey


def plot(rows: Iterable[Row], path: PathName, rate: Optional[str] = None) -> None:
    """Draws the rows into a .png, .svg or .pdf file.

    `rate` is "ber" or "bler"; by default the first over Eb/N0, and the second over a
    probability. Bars are 95% confidence intervals. A point without errors is drawn as
    its upper bound.
    """
    format = format_of(path)
    with atomic_output(path) as file, figure(file, format) as axes:
        draw_rows(axes, list(rows), rate)


def format_of(path: PathName) -> str:
    extension = os.path.splitext(path)[1][1:].lower()
    if extension not in FORMATS:
        raise ValueError(f"{os.fspath(path)}: a plot's name must end in "
                         f".{', .'.join(FORMATS)}")
    return extension


@contextlib.contextmanager
def figure(file: BinaryIO, format: str) -> Iterator["Axes"]:
    """Axes in the house style, which are then saved with their legend below them."""
    import matplotlib
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, NullFormatter

    with matplotlib.rc_context(STYLE):
        axes = Figure(figsize=(5.2, 3.6)).subplots()
        yield axes
        if axes.get_yscale() == "log":  # Matplotlib would skip decades
            axes.yaxis.set_major_locator(LogLocator(numticks=20))
            axes.yaxis.set_minor_locator(LogLocator(subs="all", numticks=20))
            axes.yaxis.set_minor_formatter(NullFormatter())
        labels = axes.get_legend_handles_labels()[1]
        legend = axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15),
                             ncol=2 if max(map(len, labels), default=0) < 38 else 1)
        for text in legend.get_texts():
            text.set_parse_math(False)  # a codebook's path may hold dollar signs
        axes.figure.savefig(file, format=format, metadata=FORMATS[format])


def line_styles() -> Iterator[dict[str, Any]]:
    for colour, marker in zip(itertools.cycle(COLOURS), itertools.cycle(MARKERS)):
        yield {"color": colour, "marker": marker}


def draw_rows(axes: "Axes", rows: Sequence[Row], rate: Optional[str]) -> None:
    if len({row.ebn0_db is None for row in rows}) != 1:
        raise ValueError("a plot needs rows, all over Eb/N0 or all over a probability")
    over_ebn0 = rows[0].ebn0_db is not None
    rate = rate or ("ber" if over_ebn0 else "bler")
    if rate not in RATE_NAMES:
        raise ValueError(f"rate must be 'ber' or 'bler', not {rate!r}")

    places = [position(row) for row in rows]
    is_logarithmic = not over_ebn0 and 0 < 5 * min(places) <= max(places)
    channels = {row.channel for row in rows}
    axes.set(xscale="log" if is_logarithmic else "linear", yscale="log",
             xlabel="$E_b/N_0$ (dB)" if over_ebn0 else "Probability",
             ylabel=RATE_NAMES[rate])
    if len(channels) == 1:
        axes.set_title(f"Channel: {rows[0].channel}", fontsize="medium", parse_math=False)

    curves: dict[str, list[Row]] = {}
    for row in rows:
        channel = f", {row.channel}" if len(channels) > 1 else ""
        curves.setdefault(f"{row.code}, {row.decoder}{channel}", []).append(row)
    for (label, curve), style in zip(curves.items(), line_styles()):
        _draw_curve(axes, sorted(curve, key=position), rate, label, style)
    bottom, top = axes.get_ylim()
    axes.set_ylim(min(bottom, top / 12), min(top, 1.1))

    if any(getattr(row, rate) == 0 for row in rows):
        axes.plot([], [], "v", color="black", fillstyle="none",
                  label="no errors: 95% upper bound")
    _draw_theory(axes, [curve_for(curve[0], rate) for curve in curves.values()],
                 np.geomspace(min(places), max(places), 120) if is_logarithmic
                 else np.linspace(min(places), max(places), 120))


def _draw_theory(axes: "Axes", formulas: Sequence[Optional[Curve]],
                 grid: np.ndarray) -> None:
    for number, formula in enumerate(filter(None, formulas)):
        axes.plot(grid, [formula(place) for place in grid], "k--", linewidth=0.8,
                  label="theory" if number == 0 else None)


def _draw_curve(axes: "Axes", rows: Sequence[Row], rate: str, label: str,
                style: dict[str, Any]) -> None:
    places = np.array([position(row) for row in rows])
    value, low, high = (np.array([getattr(row, rate + end) for row in rows])
                        for end in ("", "_low", "_high"))
    seen = value > 0
    axes.plot(places[seen], value[seen], label=label, **style)
    axes.errorbar(places[seen], value[seen], [(value - low)[seen], (high - value)[seen]],
                  fmt="none", color=style["color"], elinewidth=0.8, capsize=2)
    axes.plot(places[~seen], high[~seen], "v", color=style["color"], fillstyle="none")
