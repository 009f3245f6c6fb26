"""The public API. Later releases keep these names working; every other module may change."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from refmodel.config.files import load_config
from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.golden.api import Frame, Scoreboard, StoredCase, load_case, load_set
from refmodel.golden.beats import Beats

if TYPE_CHECKING:
    from rtl_tb.bench.outcome import Outcome

__all__ = [
    "Beats",
    "Config",
    "Frame",
    "InputError",
    "Scoreboard",
    "StoredCase",
    "load_case",
    "load_config",
    "load_set",
    "simulate",
]


def simulate(
    block: str,
    vectors: str | Path,
    *,
    simulator: str | None = None,
    rtl: Sequence[str | Path] = (),
    top: str | None = None,
    ports: str | Path | None = None,
    steady: bool = False,
    latency: int = 8,
    seed: int = 0,
) -> "list[Outcome]":
    """Run the shipped core, or the one in `rtl`, through a set or a case in the plain bench."""
    from refmodel.golden.catalog import block_named
    from refmodel.golden.files.manifest import read_manifest
    from refmodel.golden.files.stored import case_folders
    from rtl_tb.bench import runner
    from rtl_tb.design.loading import Rtl, load_design
    from rtl_tb.simulators.choice import simulator_named

    chosen, cases = simulator_named(simulator), case_folders(Path(vectors), block_named(block).name)
    own = Rtl([Path(file) for file in rtl], top, Path(ports) if ports else None)
    design = load_design(block_named(block), read_manifest(cases[0]).config, chosen, own)
    return list(runner.simulate(design, chosen, cases, runner.Options(True, steady, latency, seed)))
