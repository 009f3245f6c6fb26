"""Beats a second through the DPI scoreboard: one 1080p frame of the blender, on Verilator, start-up included."""

import os
import resource
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from refmodel.config.settings import Config
from rtl_tb.design.cores import core_files
from rtl_tb.dpi.export import dpi_files
from rtl_tb.export.package import PACKAGE_FILE, package_text
from rtl_tb.simulators.base import Features, Sources
from rtl_tb.simulators.choice import simulator_named

BEATS = 1920 * 1080


def built(folder: Path) -> list[str]:
    texts = dpi_files(Config()) | {PACKAGE_FILE: package_text(Config())}
    (folder / "dpi_tb.cxx").mkdir()
    (folder / "dpi_tb.cxx/dpi.cpp").write_text(texts.pop("refmodel_dpi.c"), encoding="utf-8")
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    files = (
        *(folder / name for name in texts),
        *core_files("blender"),
        Path(__file__).with_name("dpi_tb.sv").resolve(),
    )
    return simulator_named("verilator").build(Sources(files, "dpi_tb", (folder,)), folder, Features())


def processor_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def main() -> None:
    environment = os.environ | {"REFMODEL": shlex.join([sys.executable, "-m", "refmodel"])}
    with tempfile.TemporaryDirectory() as folder:
        command = built(Path(folder))
        for label, options in (("checked at the job's end", []), ("checked as they come", ["+predict"])):
            began, used = time.monotonic(), processor_seconds()
            subprocess.run([*command, *options], env=environment, check=True)
            wall, processor = time.monotonic() - began, processor_seconds() - used
            print(f"{label}: {BEATS / wall:,.0f} beats a second; {BEATS / processor:,.0f} a second of processor time")


if __name__ == "__main__":
    main()
