"""Fills a template and writes it as one file that needs no network."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from refmodel.config.extension import extended
from refmodel.config.settings import SETTINGS, Config
from refmodel.report.pictures import signed_gradient

REPORT = "report.html"


def figure(value: float | None, form: str = ".2f") -> str:
    return "–" if value is None else format(value, form).replace("-", "−")


def write_page(folder: Path, template: str, summary: Mapping[str, Any], **parts: object) -> None:
    environment = Environment(
        loader=PackageLoader("refmodel.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["figure"] = figure
    defaults = asdict(extended(Config()))
    page = environment.get_template(template).render(
        summary=summary,
        name=Path(summary["source"]).name or summary["source"],
        settings=SETTINGS,
        changed={key: value for key, value in summary["config"].items() if value != defaults[key]},
        gradient=signed_gradient(),
        **parts,
    )
    # A file's name need not be valid Unicode.
    (folder / REPORT).write_bytes(page.encode(errors="replace"))
