# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate curves, with their confidence intervals and theory."""

import itertools
import os
import sys
from typing import TYPE_CHECKING, Any, Iterable, Optional, Sequence

import numpy as np

from .._atomic import PathName, atomic_output
from . import _style
from ._rows import Row, is_measured
from ._theory import curve_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RATE_NAMES = {"ber": "Bit error rate", "bler": "Block error rate",
              "ser": "Symbol error rate"}
AXIS_NAMES = {"ebn0_db": "$E_b/N_0$ (dB)", "esn0_db": "$E_s/N_0$ (dB)",
              "probability": "Probability", "level_db": "Interferer over signal (dB)"}


def plot(rows: Iterable[Row], path: Optional[PathName] = None, rate: Optional[str] = None,
         *, ax: Optional["Axes"] = None, over: Optional[str] = None) -> "Axes":
    """Draws the rows on the Matplotlib axes `ax`, or on new ones, and returns those.

    A `path` ending in .png, .svg or .pdf also saves the figure. New axes belong to
    pyplot, so that they show, unless a script saves them.

    `rate` is "ber", "bler" or "ser"; by default "bler" over a probability, else "ber".
    `over` is the column along the axis, such as "esn0_db"; by default the one swept.
    Bars are 95% confidence intervals. A point without errors is drawn as its upper bound.
    Measured rows are points, and a simulation of the same code is then a plain line.
    """
    rows = list(rows)
    format = None if path is None else format_of(path)
    over = _axis_of(rows, over)
    rate = rate or ("bler" if over == "probability" else "ber")
    if rate not in RATE_NAMES:
        raise ValueError(f"rate must be 'ber', 'bler' or 'ser', not {rate!r}")
    if rate == "ser" and not all(row.symbols for row in rows):
        raise ValueError("rows that were measured, or come from a table of format 1, "
                         "have no symbol error rate")
    with _style.house_style():
        axes = ax or _style.new_axes(shows=path is None or "ipykernel" in sys.modules)
        _draw_rows(axes, rows, rate, over)
        _style.finish(axes, legend_below=ax is None)
        if path is not None and format:
            with atomic_output(path) as file:
                _style.save(axes, file, format)
    return axes


def format_of(path: PathName) -> str:
    if not isinstance(path, (str, os.PathLike)):
        raise ValueError(f"path must name a file, not {path!r}; give axes as ax=")
    extension = os.path.splitext(path)[1][1:].lower()
    if extension not in _style.FORMATS:
        raise ValueError(f"{os.fspath(path)}: a plot's name must end in "
                         f".{', .'.join(_style.FORMATS)}")
    return extension


def _axis_of(rows: Sequence[Row], over: Optional[str]) -> str:
    if over is not None and over not in AXIS_NAMES:
        raise ValueError(f"over must be one of {', '.join(AXIS_NAMES)}, not {over!r}")
    for axis in [over] if over else dict.fromkeys(row.axis for row in rows):
        if rows and all(getattr(row, axis) is not None for row in rows):
            return axis
    raise ValueError(f"not every row has a value of {over}" if over else "a plot needs "
                     "rows, all over Eb/N0 or Es/N0, a level or a probability")


def _curves(rows: Sequence[Row], over: str) -> dict[str, list[Row]]:
    """By label. Beyond the code and the decoder, that names only what differs."""
    def details(row: Row) -> list[str]:
        held = ("" if row.level_db is None else f"level {row.level_db:g} dB"
                if over != "level_db" else f"Eb/N0 {row.ebn0_db} dB")
        return [held, row.failed_bits,
                f"version {(row.source_sha256 or row.codebook_sha256)[:6]}"]

    def family(row: Row) -> tuple[str, str, str]:
        return row.code, row.decoder, row.channel

    variants: dict[tuple, list[set[str]]] = {}
    for row in rows:
        for seen, detail in zip(variants.setdefault(family(row), [set(), set(), set()]),
                                details(row)):
            seen.add(detail)
    has_channels = len({row.channel for row in rows}) > 1
    curves: dict[str, list[Row]] = {}
    for row in sorted(rows, key=is_measured):
        differing = [detail for seen, detail in zip(variants[family(row)], details(row))
                     if len(seen) > 1]
        label = ", ".join([*family(row)[:2 + has_channels], *differing])
        curves.setdefault(label, []).append(row)
    return curves


def _draw_rows(axes: "Axes", rows: Sequence[Row], rate: str, over: str) -> None:
    places = [getattr(row, over) for row in rows]
    is_logarithmic = over == "probability" and 0 < 5 * min(places) <= max(places)
    earlier = axes.get_legend_handles_labels()[1]
    axes.set(yscale="log", xlabel=AXIS_NAMES[over], ylabel=RATE_NAMES[rate])
    if is_logarithmic:
        axes.set_xscale("log")
    title = f"Channel: {rows[0].channel}"
    if len({row.channel for row in rows}) == 1 and not earlier and not axes.get_title():
        axes.set_title(title, fontsize="medium", parse_math=False)
    elif axes.get_title().startswith("Channel: ") and any(
            f"Channel: {row.channel}" != axes.get_title() for row in rows):
        axes.set_title("")

    curves = _curves(rows, over)
    styles = itertools.islice(_style.line_styles(), len(earlier), None)
    measured = {(row.code, row.decoder) for row in rows if is_measured(row)}
    first_styles: dict[tuple, dict[str, Any]] = {}
    for label, curve in curves.items():
        receiver = curve[0].code, curve[0].decoder
        if is_measured(curve[0]):
            is_paired = receiver in first_styles
            style = first_styles.pop(receiver) if is_paired else next(styles)
            style = {**style, "linestyle": ""}
        else:
            style = next(styles)
            first_styles.setdefault(receiver, style)
            if receiver in measured:
                style = {**style, "marker": ""}
        _draw_curve(axes, curve, rate, over, label, style)
    axes.autoscale(axis="y")
    bottom, top = axes.get_ylim()
    axes.set_ylim(min(bottom, top / 12), min(top, 1.1))

    bound = "no errors: 95% upper bound"
    if any(getattr(row, rate) == 0 for row in rows) and bound not in earlier:
        axes.plot([], [], "v", color="black", fillstyle="none", label=bound)
    ends = min(places), max(places)
    grid = np.geomspace(*ends, 120) if is_logarithmic else np.linspace(*ends, 120)
    formulas = [curve_for(curve[0], rate, over) for curve in curves.values()]
    for number, formula in enumerate(filter(None, formulas), earlier.count("theory")):
        axes.plot(grid, [formula(place) for place in grid], "k--", linewidth=0.8,
                  label="theory" if number == 0 else None)


def _draw_curve(axes: "Axes", rows: Sequence[Row], rate: str, over: str, label: str,
                style: dict[str, Any]) -> None:
    rows = sorted(rows, key=lambda row: getattr(row, over))
    places, value, low, high = (np.array([getattr(row, name) for row in rows])
                                for name in (over, rate, rate + "_low", rate + "_high"))
    seen = value > 0
    axes.plot(places[seen], value[seen], label=_style.plain(label), **style)
    if style["marker"]:
        axes.errorbar(places[seen], value[seen],
                      np.array([value - low, high - value])[:, seen], fmt="none",
                      color=style["color"], elinewidth=0.8, capsize=2)
    axes.plot(places[~seen], high[~seen], "v", color=style["color"], fillstyle="none")
