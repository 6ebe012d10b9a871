# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the comparison of the modems as a table and a figure."""

import re
from pathlib import Path
from typing import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .link_channels import CHANNELS
from .link_trials import HIGHEST_EBN0_DB, Result
from .modems import BAUD, MODEMS, PAYLOAD_BYTES, SAMPLE_RATE

Results = dict[str, dict[str, Result]]  # by channel, then by modem

LABELS = {"permcode": "permcode robust", "codec2": "codec2 LDPC",
          "codec2-aided": "codec2, notch and blanker", "minimodem": "minimodem"}
COLOURS = {"permcode": "#0072b2", "codec2": "#e69f00", "codec2-aided": "#d55e00",
           "minimodem": "#999999"}

#: The README's title for a row, and how that row starts in the comparison.
HEADLINES = {
    "Eb/N0 for 90% of packets, white noise": CHANNELS["white"].description + " |",
    "The same, Rayleigh fading": CHANNELS["rayleigh"].description,
    "Delivered at 10 dB, under a +30 dB carrier": CHANNELS["carrier"].description,
    "The same, with impulses and slips too": CHANNELS["all"].description,
    "Time on the air": "Time on the air",
}

INTRODUCTION = """\
# The link beside other modems

`scripts/bench link` writes this page. All of it is simulated: {size}-byte packets as
separate bursts at unknown times, at {baud} baud, with {packets} packets a point.
Eb is all transmitted energy over the payload bits. No receiver is told about the channel.
[Channels](channels.md#comparing-modems) gives the method. The best of each row is bold.

![Packets delivered, and Eb/N0 needed](images/link.png)
"""


def write_pages(results: Results, packets: int, root: Path) -> None:
    folder = root / "docs"
    (folder / "images").mkdir(exist_ok=True)
    draw(results).savefig(folder / "images/link.png", dpi=110)
    sought, counted = split(results)
    airtimes = {name: len(modem.burst(bytes(PAYLOAD_BYTES))) / SAMPLE_RATE
                for name, modem in MODEMS.items()}
    wrong = {name: sum(point.wrong for by_modem in results.values()
                       for point in by_modem[name].points) for name in MODEMS}
    parts = [
        INTRODUCTION.format(size=PAYLOAD_BYTES, baud=BAUD, packets=packets),
        table("Eb/N0 for 90% of packets", [
            row(CHANNELS[name].description, needed(by_modem), min, decibels)
            for name, by_modem in sought.items()]),
        table("Packets delivered", [
            row(label(name), shares(by_modem), max, "{:.0f}%".format)
            for name, by_modem in counted.items()]),
        table("Costs", [
            row("Time on the air for a packet", airtimes, min, "{:.2f} s".format),
            line(["Wrong packets delivered, in all runs",
                  *(str(wrong[name]) if modem.has_crc else "no CRC"
                    for name, modem in MODEMS.items())])])]
    (folder / "comparison.md").write_text("\n".join(parts))
    copy_headlines(root)


def copy_headlines(root: Path) -> None:
    """Puts some rows of the comparison between the README's markers."""
    rows = (root / "docs/comparison.md").read_text().splitlines(keepends=True)
    chosen = [next(each for each in rows if each.startswith(f"| {start}"))
              for start in HEADLINES.values()]
    cells = [each.split("|", 2)[2] for each in chosen]
    headlines = table("", [f"| {title} |{rest}" for title, rest in zip(HEADLINES, cells)])
    readme = root / "README.md"
    readme.write_text(re.sub(r"(?s)(?<=<!-- comparison -->\n).*(?=<!-- end)",
                             headlines + "\n", readme.read_text()))


def split(results: Results) -> tuple[Results, Results]:
    sought = {name: each for name, each in results.items()
              if CHANNELS[name].ebn0_db is None}
    return sought, {name: each for name, each in results.items() if name not in sought}


def label(name: str) -> str:
    return f"{CHANNELS[name].description} (Eb/N0 {CHANNELS[name].ebn0_db} dB)"


def needed(by_modem: dict[str, Result]) -> dict[str, float]:
    return {name: float("inf") if result.needed_ebn0_db is None else result.needed_ebn0_db
            for name, result in by_modem.items()}


def shares(by_modem: dict[str, Result]) -> dict[str, float]:
    return {name: 100 * result.points[0].share for name, result in by_modem.items()}


def decibels(value: float) -> str:
    return f"{value:.1f} dB" if value <= HIGHEST_EBN0_DB else f"over {HIGHEST_EBN0_DB} dB"


def line(cells: list[str]) -> str:
    return f"| {' | '.join(cells)} |\n"


def table(title: str, rows: list[str]) -> str:
    return "".join([line([title, *LABELS.values()]),
                    line(["---", *["---:"] * len(LABELS)]), *rows])


def row(title: str, values: dict[str, float], best: Callable,
        show: Callable[[float], str]) -> str:
    winner = show(best(values.values()))
    cells = [show(values[name]) for name in LABELS]
    return line([title, *(f"**{cell}**" if cell == winner else cell for cell in cells)])


def draw(results: Results) -> Figure:
    sought, counted = split(results)
    figure = Figure(figsize=(11, 6.2), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=[3, 2])
    draw_bars(left, {label(name).replace(" (", "\n("): shares(each)
                     for name, each in counted.items()}, "{:.0f}".format)
    left.set(xlabel="Packets delivered, % (more is better)", xlim=(0, 107))
    draw_bars(right, {CHANNELS[name].description.replace(", ", ",\n"): needed(each)
                      for name, each in sought.items()}, decibels)
    right.set(xlabel="Eb/N0 for 90%, dB (less is better)")
    right.margins(x=0.25)
    figure.legend(*left.get_legend_handles_labels(), loc="lower center", frameon=False,
                  ncols=len(LABELS), bbox_to_anchor=(0.5, 0.945))
    figure.get_layout_engine().set(rect=(0, 0, 1, 0.95))
    return figure


def draw_bars(axes: Axes, groups: dict[str, dict[str, float]],
              show: Callable[[float], str]) -> None:
    height = 0.84 / len(LABELS)
    for index, name in enumerate(LABELS):
        values = [group[name] for group in groups.values()]
        places = [place + (index - 1.5) * height for place in range(len(groups))]
        lengths = np.nan_to_num(values, posinf=HIGHEST_EBN0_DB)
        bars = axes.barh(places, lengths, height, color=COLOURS[name], label=LABELS[name])
        axes.bar_label(bars, list(map(show, values)), padding=2, fontsize=7)
    axes.set_yticks(range(len(groups)), list(groups), fontsize=8)
    axes.set_ylim(len(groups) - 0.5, -0.5)
    axes.spines[["top", "right"]].set_visible(False)
