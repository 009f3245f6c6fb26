"""A sweep's plots, as SVG files."""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from refmodel.analysis.sweep.findings import settings_text, short_names
from refmodel.analysis.sweep.grid import Axes
from refmodel.analysis.sweep.output import printable
from refmodel.analysis.sweep.rows import LOGIC_UNITS, Row
from refmodel.analysis.sweep.search import Search
from refmodel.config.settings import SETTINGS
from refmodel.report.plots import STYLE

_MOST_LABELS = 12
_LEAST_SPAN = 0.2  # dB; a plot that zoomed in further would show only noise
_TEXT_STAYS_TEXT: dict[str, Any] = {"text.parse_math": False, "svg.fonttype": "none"}
_PSNR, _LOSS = "background PSNR, fixed point (dB)", "lost to the base, end to end (dB)"


def _clip_label(row: Row) -> str:
    return printable(row.clip if len(row.clip) <= 40 else "…" + row.clip[-39:])


@contextmanager
def _panels(path: Path, across: tuple[str, str], up: tuple[str, str]) -> Iterator[Any]:
    """Two plots side by side, with one legend for the labelled lines of the first."""
    with matplotlib.style.context(["default", STYLE, _TEXT_STAYS_TEXT]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the viewer's fonts draw the text
        figure = Figure(figsize=(10, 4.2), layout="constrained")
        panels = figure.subplots(1, 2)
        yield panels
        for panel, x_label, y_label in zip(panels, across, up, strict=True):
            panel.set(xlabel=x_label, ylabel=y_label)
            panel.grid()
            low, high = panel.get_ylim()
            spare = max(_LEAST_SPAN - (high - low), 0) / 2
            panel.set_ylim(low - spare, high + spare)
        if 0 < len(lines := panels[0].get_lines()) <= _MOST_LABELS:
            figure.legend(lines, [" " + line.get_label() for line in lines], loc="outside lower center", ncols=2)
        figure.savefig(path, metadata={"Date": None})


def _against_setting(path: Path, key: str, rows: Sequence[Row]) -> None:
    setting, series = SETTINGS[key], defaultdict(list)
    for row in rows:
        series[row.clip, settings_text(row, key)].append(row)
    with _panels(path, (f"{key} ({setting.meaning})",) * 2, (_PSNR, _LOSS)) as panels:
        for (_, others), own in series.items():
            own.sort(key=lambda row: setting.allowed.index(row.point.changes[key]))  # type: ignore[arg-type]
            values = [row.point.changes[key] for row in own]
            across = values if isinstance(setting.allowed, range) else [str(value).lower() for value in values]
            for panel, column in zip(panels, ("psnr_fixed", "loss"), strict=True):
                panel.plot(across, [row.figures[column] for row in own], "o-", label=f"{_clip_label(own[0])} {others}")
            noise = np.array([row.figures["loss_noise"] for row in own])
            panels[1].fill_between(across, -noise, noise, color=panels[1].get_lines()[-1].get_color(), alpha=0.1, lw=0)
        for panel in panels if isinstance(setting.allowed, range) else ():
            panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _against_area(path: Path, rows: Sequence[Row], names: Sequence[str]) -> None:
    logic = next(key for key in LOGIC_UNITS if key in rows[0].figures)
    with _panels(path, (f"area ({LOGIC_UNITS[logic]})", "sprite memory (MB)"), (_PSNR, _PSNR)) as panels:
        for panel, column, scale in zip(panels, (logic, "sprite_bytes"), (1, 1e-6), strict=True):
            places = [(row.figures[column] * scale, row.figures["psnr_fixed"]) for row in rows]
            for clip in dict.fromkeys(row.clip for row in rows):
                own = [at for at, row in enumerate(rows) if row.clip == clip]
                panel.plot(*zip(*(places[at] for at in own), strict=True), "o", label=_clip_label(rows[own[0]]))
            for name, place in zip(names, places, strict=True) if len(rows) <= _MOST_LABELS else ():
                panel.annotate(name, place, xytext=(0, 6), textcoords="offset points", fontsize=7, ha="center")
            panel.margins(0.15)


def _search_steps(path: Path, rows: Sequence[Row], best: Sequence[Row], budget: float) -> None:
    def place(row: Row, column: str) -> tuple[int, float]:
        return sum(int(str(bits)) for bits in row.point.changes.values()), row.figures[column]

    with _panels(path, ("sum of the searched widths (bits)",) * 2, (_PSNR, _LOSS)) as panels:
        for panel, column in zip(panels, ("psnr_fixed", "loss"), strict=True):
            for clip in dict.fromkeys(row.clip for row in rows):
                own = [row for row in rows if row.clip == clip]
                panel.plot(*zip(*(place(row, column) for row in own), strict=True), ".", label=_clip_label(own[0]))
            if best:
                panel.plot(*zip(*(place(row, column) for row in best), strict=True), "k*", ms=10, label="narrowest")
        panels[1].axhspan(-budget, budget, color="#3d9970", alpha=0.12, linewidth=0)
        panels[1].set_yscale("symlog", linthresh=max(budget, 0.001))
        panels[1].yaxis.set_major_formatter("{x:g}")


def write_sweep_plots(folder: Path, axes: Axes, grid: Sequence[Row], search: Search | None) -> None:
    """A plot for each varied setting, one of the search, and one against area if that was measured."""
    working = [row for row in grid if row.tracks]
    for key in axes:
        _against_setting(folder / f"plot-{key}.svg", key, [row for row in working if key in row.point.changes])
    names = short_names(grid)
    named = [(row, names.get(str(row.point.changes.get("try"))) or printable(settings_text(row))) for row in working]
    if search:
        tried = [row for row in search.tried if row.tracks]
        _search_steps(folder / "plot-search.svg", tried, search.best, search.limits.budget)
        named += [(row, "start") for row in search.start] + [(row, "narrowest") for row in search.best]
    if measured := [(row, name) for row, name in named if row.logic]:
        _against_area(folder / "plot-area.svg", *zip(*measured, strict=True))
