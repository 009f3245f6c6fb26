"""The public API. Later releases keep these names working; every other module may change."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.fixed.formats import signed, unsigned
from refmodel.golden.api import Frame, Scoreboard, StoredCase, block_given, load_case, load_config, load_set
from refmodel.golden.arguments import path_given, text_given, whole_given
from refmodel.golden.beats import Beats
from refmodel.golden.case import Case
from refmodel.golden.catalog import stock_block
from refmodel.golden.plugins.declaration import Plugin, Setting
from refmodel.golden.plugins.registry import load_plugin
from refmodel.golden.streams import Block, Field, Job, Ports, RealSize, Result, Stream, ranged
from refmodel.sprites.api import FinishedSprite, Firmware, TrackedFrame, Yuv, make_sprites

if TYPE_CHECKING:
    from rtl_tb.bench.outcome import Outcome

__all__ = [
    "Beats",
    "Block",
    "Case",
    "Config",
    "Field",
    "FinishedSprite",
    "Firmware",
    "Frame",
    "InputError",
    "Job",
    "Plugin",
    "Ports",
    "RealSize",
    "Result",
    "Scoreboard",
    "Setting",
    "StoredCase",
    "Stream",
    "TrackedFrame",
    "Yuv",
    "load_case",
    "load_config",
    "load_plugin",
    "load_set",
    "make_sprites",
    "ranged",
    "signed",
    "simulate",
    "stock_block",
    "unsigned",
]


def simulate(
    block: str,
    vectors: str | Path,
    simulator: str | None = None,
    rtl: Sequence[str | Path] | str | Path = (),
    top: str | None = None,
    ports: str | Path | None = None,
    steady: bool = False,
    latency: int = 8,
    seed: int = 0,
) -> "list[Outcome]":
    """Run the shipped core, or the one in `rtl`, through a set or a case in the plain bench."""
    from refmodel.golden.files.manifest import read_manifest
    from refmodel.golden.files.stored import case_folders
    from rtl_tb.bench import runner
    from rtl_tb.design.loading import Rtl, load_design
    from rtl_tb.simulators.choice import simulator_named

    declared = block_given(block)
    files = rtl if isinstance(rtl, Iterable) and not isinstance(rtl, str | os.PathLike) else [rtl]
    own = Rtl(
        [path_given("each file of rtl", file) for file in files],
        None if top is None else text_given("top", top),
        path_given("ports", ports) if ports else None,
    )
    numbers = whole_given("latency", latency, range(1, 100_001)), whole_given("seed", seed, range(2**64))
    options = runner.Options(True, bool(whole_given("steady", steady)), *numbers)
    chosen = simulator_named(None if simulator is None else text_given("the simulator", simulator))
    cases = case_folders(path_given("vectors", vectors), declared.name)
    design = load_design(declared, read_manifest(cases[0]).config, chosen, own)
    return list(runner.simulate(design, chosen, cases, options))
