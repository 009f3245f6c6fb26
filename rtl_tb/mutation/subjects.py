"""What faults are planted in, with the bench that runs it: a block's core, or the chip."""

from collections.abc import Callable, Collection, Generator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from refmodel.config.settings import Config
from refmodel.golden.catalog import BLOCK_NAMES, CHIP, block_named
from refmodel.golden.files.manifest import read_manifest
from rtl_tb.bench.outcome import Outcome
from rtl_tb.bench.runner import Options, built
from rtl_tb.bench.sources import bench_texts, library_of
from rtl_tb.chip.bench import PLAIN_BENCH, runner
from rtl_tb.chip.system.sources import SYSTEM_FILES
from rtl_tb.design.cores import HDL_FOLDER, core_files
from rtl_tb.design.loading import Design
from rtl_tb.simulators.base import Simulator, Sources

Outcomes = Generator[Outcome, None, None]


class Subject(NamedTuple):
    name: str
    config: Config
    sources: Sources
    spared: Collection[Path]  # files that get no fault
    bench: Sequence[object]  # its texts, on which a verdict depends too
    run: Callable[[Sources, Simulator, Sequence[Path], Options], Outcomes]  # it builds nothing until it is asked


def core_subject(design: Design) -> Subject:
    def run(sources: Sources, simulator: Simulator, cases: Sequence[Path], options: Options) -> Outcomes:
        with built(replace(design, sources=sources), simulator, options, quick=True) as simulation:
            yield from simulation.run(list(map(read_manifest, cases)))

    bench = [bench_texts(design), *(file.read_bytes() for file in library_of(design.wiring))]
    return Subject(design.block.name, design.config, design.sources, design.borrowed, bench, run)


def chip_subject(sources: Sources, config: Config, *, has_users: bool) -> Subject:
    """Faults go in the user's modules; or with none, in those that no block's core holds, whose mutants miss them."""
    if has_users:
        spared = [file for file in sources.files if HDL_FOLDER in file.parents or file.name.startswith("shipped_")]
    else:
        spared = [file for name in BLOCK_NAMES if block_named(name).has_core for file in core_files(name)]
    bench = [file.read_bytes() for file in (*SYSTEM_FILES, PLAIN_BENCH)]
    return Subject(CHIP, config, sources, spared, bench, runner.simulate)
