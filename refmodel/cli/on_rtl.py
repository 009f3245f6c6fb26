"""`--on rtl`: the firmware drives the Verilated chip."""

import argparse
import shlex
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from refmodel.cli.chip_options import LATENCY
from refmodel.config.settings import Config
from refmodel.datapath import Datapath
from refmodel.errors import CheckFailed
from refmodel.outputs import output_folder
from refmodel.progress import note
from refmodel.system.datapath import DrivenDatapath, WrongJob
from refmodel.system.driver import Driver
from refmodel.system.port import ChipFault
from refmodel.system.registers import DEFAULT_FILL
from refmodel.threads import one_thread
from refmodel.video.clip import Clip
from rtl_tb.chip.system.failure import save_failure
from rtl_tb.chip.system.figures import hardware_figures
from rtl_tb.chip.system.simulation import simulated_chip
from rtl_tb.chip.system.sources import chip_sources
from rtl_tb.design.loading import Rtl

FAILED_JOB = "failed-job"


def _report(
    wrong: WrongJob, args: argparse.Namespace, config: Config, clip: Clip, replaced: list[str], folder: Path
) -> str:
    with output_folder(folder, owner=args.command, inputs=[*clip.files, *args.rtl]) as staging:
        report, names = save_failure(wrong, config, clip.first, replaced, staging)
    rerun = ["refmodel", "cosim", names[0], "--vectors", str(folder)]
    rerun += [*(f"-I{folder}" for folder in args.include), *("-D{}={}".format(*pair) for pair in args.define)]
    own = ["--rtl", *map(str, args.rtl)] if args.rtl else []
    return f"{report}\nThe job is saved in {folder}. Waves: {shlex.join([*rerun, '--waves', *own])}"


class DrivenChip(NamedTuple):
    datapath: Datapath
    figures: Callable[[int, Sequence[str]], dict[str, Any]]  # a summary's `hardware`, over some frames and passes


@contextmanager
def driven_chip(args: argparse.Namespace, config: Config, clip: Clip, folder: Path) -> Iterator[DrivenChip]:
    """A job on which the chip differs from the model is saved under `folder`, and raises CheckFailed."""
    sources, replaced = chip_sources(Rtl(args.rtl, includes=args.include, defines=args.define))
    latency, fill = args.latency or LATENCY, args.burst.bit_length() - 1 if args.burst else DEFAULT_FILL
    set_up = {"memory_latency": latency, "memory_reads": args.reads, "burst": 1 << fill, "replaced": replaced}

    def figures(frames: int, passes: Sequence[str]) -> dict[str, Any]:
        return hardware_figures(driver, frames, clip.width * clip.height, passes) | set_up

    note("building the chip, which later runs will find cached")
    # One thread makes the jobs' order, and so the first mismatch, the same in every run.
    with simulated_chip(sources, config, latency, args.reads or 0) as chip, one_thread():
        try:
            (driver := Driver(config, chip)).fill = fill
            yield DrivenChip(DrivenDatapath(config, driver), figures)
        except WrongJob as wrong:
            raise CheckFailed(_report(wrong, args, config, clip, replaced, folder / FAILED_JOB)) from None
        except ChipFault as fault:
            raise CheckFailed(f"The chip fails before its first job: {fault}") from None
