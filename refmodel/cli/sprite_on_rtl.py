"""`refmodel sprite --on rtl`: the firmware drives the Verilated chip."""

import argparse
import shlex
from collections.abc import Callable
from pathlib import Path

from refmodel.config.settings import Config
from refmodel.datapath import Datapath
from refmodel.errors import CheckFailed, InputError
from refmodel.outputs import output_folder
from refmodel.progress import note
from refmodel.sprites.delivery import SpriteRun
from refmodel.system.datapath import DrivenDatapath, WrongJob
from refmodel.system.driver import Driver
from refmodel.system.port import ChipFault
from refmodel.threads import one_thread
from refmodel.video.clip import Clip
from rtl_tb.chip.system.failure import save_failure
from rtl_tb.chip.system.figures import hardware_figures
from rtl_tb.chip.system.simulation import simulated_chip
from rtl_tb.chip.system.sources import chip_sources
from rtl_tb.design.loading import Rtl

FAILED_JOB = "failed-job"


def _report(wrong: WrongJob, args: argparse.Namespace, config: Config, clip: Clip, replaced: list[str]) -> str:
    folder = Path(args.output, FAILED_JOB)
    with output_folder(folder, owner="sprite", inputs=[*clip.files, *args.rtl]) as staging:
        report, names = save_failure(wrong, config, clip.first, replaced, staging)
    rerun = ["refmodel", "cosim", names[0], "--vectors", str(folder)]
    rerun += [*(f"-I{folder}" for folder in args.include), *("-D{}={}".format(*pair) for pair in args.define)]
    own = ["--rtl", *map(str, args.rtl)] if args.rtl else []
    return f"{report}\nThe job is saved in {folder}. Waves: {shlex.join([*rerun, '--waves', *own])}"


def run_on_rtl(
    args: argparse.Namespace, config: Config, clip: Clip, latency: int, work: Callable[[Datapath], SpriteRun]
) -> SpriteRun:
    """What `work` makes of the chip, with `hardware` in its summary."""
    if config.blend != "counter":
        raise InputError(f"the chip has no blend = {config.blend}: leave out --on rtl")
    sources, replaced = chip_sources(Rtl(args.rtl, includes=args.include, defines=args.define))
    note("building the chip, which later runs will find cached")
    # One thread makes the jobs' order, and so the first mismatch, the same in every run.
    with simulated_chip(sources, config, latency) as chip, one_thread():
        try:
            driver = Driver(config, chip)
            result = work(DrivenDatapath(config, driver))
        except WrongJob as wrong:
            raise CheckFailed(_report(wrong, args, config, clip, replaced)) from None
        except ChipFault as fault:
            raise CheckFailed(f"The chip fails before its first job: {fault}") from None
    figures = hardware_figures(driver, result.summary["frames"], clip.width * clip.height)
    result.summary["hardware"] = figures | {"memory_latency": latency, "replaced": replaced}
    return result
