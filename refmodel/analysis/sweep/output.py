"""What a sweep writes and prints."""

import csv
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from refmodel.analysis.compare.scores import rounded
from refmodel.analysis.sweep.findings import Findings, doubts, loss_text, settings_text, short_names, verdict
from refmodel.analysis.sweep.front import TradeOff
from refmodel.analysis.sweep.rows import LOGIC_UNITS, Row
from refmodel.analysis.sweep.search import Search
from refmodel.config.files import config_toml

_SHOWN = (
    *("psnr_fixed", "psnr_gap", "loss", "worst_frame_loss", "chroma_loss", "ssim_fixed", "corner_error_median"),
    *("sprite_bytes", "traffic_bytes_per_pixel", *LOGIC_UNITS, "multipliers", "memory_bits", "error"),
)
_LEGEND = """\
psnr_gap: dB lost to float on the same decisions.
loss: dB lost to the base configuration, when each makes its own decisions; one in brackets is within the noise.
traffic_bytes_per_pixel: sprite memory read and written, with cells packed and each moved once for each job."""
_MOST_LINES = 40


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    # A spreadsheet would run a name that starts like a formula.
    return "'" + value if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value


def _write_table(path: Path, rows: Sequence[Row]) -> None:
    flat = [row.flat() for row in rows]
    settings = ["clip", *(key for row in rows for key in row.point.changes)]
    columns = [*dict.fromkeys(settings + [key for row in flat for key in row if key != "error"]), "error"]
    with path.open("w", newline="", encoding="utf-8", errors="backslashreplace") as file:
        table = csv.DictWriter(file, columns)
        table.writeheader()
        table.writerows({key: _cell(value) for key, value in row.items()} for row in flat)


def _search_summary(search: Search) -> dict[str, Any]:
    tables = {"start": search.start, "narrowest": search.best, "checks": search.checks}
    return {
        "budget": search.limits.budget,
        "minimise": search.objective.name,
        "trials": len(search.tried),
        **{name: [row.flat() for row in rows] for name, rows in tables.items()},
        "failed_checks": [row.clip for row in search.failed_checks],
    }


def _front(trade_off: TradeOff) -> list[dict[str, Any]]:
    return [
        {"cost": rounded(place.cost), "loss": rounded(place.loss), "settings": place.design.changes}
        for place in trade_off.front
    ]


def write_sweep(folder: Path, found: Findings) -> dict[str, Any]:
    """Writes the tables, the narrowest configuration and sweep.json, whose contents it returns."""
    search = found.search
    if found.grid:
        _write_table(folder / "sweep.csv", found.grid)
    if search:
        _write_table(folder / "search.csv", search.tried)
    if search and search.best and (config := search.best[0].point.config):
        heading = f"# The narrowest widths that refmodel sweep found within {search.limits.budget:g} dB.\n"
        if search.failed_checks:
            heading += "# They failed the check on other clips: see report.html.\n"
        (folder / "narrowest.toml").write_text(heading + config_toml(config))
    summary = {
        "verdict": verdict(found),
        "rows": [row.flat() for row in found.grid],
        "search": _search_summary(search) if search else None,
        "fronts": {each.axis.key: _front(each) for each in found.trade_offs},
        "warnings": doubts(found),
        "config": asdict(found.base),
    }
    (folder / "sweep.json").write_text(json.dumps(summary, indent=2) + "\n")
    return summary


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def _text(row: Row, key: str) -> str:
    value = row.flat().get(key, "")
    if row.ran and key in ("loss", "chroma_loss"):
        return loss_text(row.losses[key == "chroma_loss"])
    if isinstance(value, str):
        return printable(value)
    return f"{value:z.3f}" if isinstance(value, float) else str(value).lower()


def _table(rows: Sequence[Row], settings: Iterable[str] = ()) -> str:
    """The first rows, aligned."""
    keys = ["clip", *settings, *(key for key in _SHOWN if any(key in row.figures for row in rows))]
    if not all(row.tracks for row in rows if row.ran):
        keys.append("extra_breaks")
    names = short_names(rows)
    lines = [keys, *([names.get(cell := _text(row, key), cell) for key in keys] for row in rows[:_MOST_LINES])]
    lengths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    text = ["  ".join(map(str.ljust, line, lengths)).rstrip() for line in lines]
    if len(rows) > _MOST_LINES:
        text.append(f"and {len(rows) - _MOST_LINES} more rows")
    return "\n".join([*text, *(f"{name}: {printable(word)}" for word, name in names.items())])


def describe(found: Findings) -> str:
    parts = [printable(verdict(found))]
    if found.grid:
        parts.append(_table(found.grid, dict.fromkeys(key for row in found.grid for key in row.point.changes)))
    if search := found.search:
        for label, rows in (("start", search.start), ("narrowest", search.best)):
            if rows:
                parts.append(f"{label}: {settings_text(rows[0])}\n{_table(rows)}")
        if search.checks:
            parts.append(f"narrowest, on clips that were not searched:\n{_table(search.checks)}")
    return "\n\n".join((*parts, _LEGEND))
