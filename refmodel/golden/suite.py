"""A block's corner and random cases, and the coverage bins that cases reach."""

import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from refmodel.config.settings import Config
from refmodel.golden.case import Case
from refmodel.golden.drawn.extremes import extreme_cases, limit_bins
from refmodel.golden.drawn.jobs import drawn_jobs
from refmodel.golden.expected import Golden, answer, results_of
from refmodel.golden.streams import Block, Job, Result

DEFAULT_SEED, DEFAULT_COUNT = 0, 2


def corner_cases(block: Block, config: Config) -> Iterator[Golden]:
    own = block.corner_cases(config) if block.corner_cases else ()
    drawn = () if block.random_jobs else extreme_cases(block.ports(config))
    return (answer(block, config, case) for case in chain(own, drawn))


def random_jobs(block: Block, config: Config, rng: np.random.Generator) -> list[Job]:
    return block.random_jobs(config, rng) if block.random_jobs else drawn_jobs(block.ports(config), rng)


def random_case(block: Block, config: Config, seed: int, number: int) -> Golden:
    """It depends on nothing but its own block, seed and number."""
    rng = np.random.default_rng([seed, number, zlib.crc32(block.name.encode())])
    source: dict[str, object] = {"kind": "random", "seed": seed, "number": number}
    jobs = random_jobs(block, config, rng)
    return answer(block, config, Case(f"random_{seed}_{number}", "what no corner case foresaw", jobs, source=source))


def made_cases(block: Block, config: Config, seed: int = DEFAULT_SEED, count: int = DEFAULT_COUNT) -> Iterator[Golden]:
    """Every case that needs no video."""
    yield from corner_cases(block, config)
    yield from (random_case(block, config, seed, number) for number in range(count))


def _bins(block: Block, config: Config, job: Job, result: Result) -> dict[str, bool]:
    own = block.coverage_bins(config, job, result) if block.coverage_bins else {}
    return own if block.random_jobs else limit_bins(block.ports(config), job) | own


def _any_of(tables: list[dict[str, bool]]) -> dict[str, bool]:
    return {name: any(table.get(name) for table in tables) for name in dict.fromkeys(chain(*tables))}


def coverage_bins(golden: Golden) -> dict[str, bool]:
    """Every coverage bin of the block, and whether some job of this case reaches it."""
    pairs = zip(golden.case.jobs, golden.results, strict=True)
    return _any_of([_bins(golden.block, golden.config, *pair) for pair in pairs])


def surveyed(block: Block, config: Config, case: Case) -> tuple[Golden, dict[str, bool]]:
    """A case's answer, and its coverage bins.

    Only the last result keeps its memories: a copy of a sprite for each frame of a long clip would take gigabytes.
    """
    reached = []
    results: list[Result] = []
    for job, result in zip(case.jobs, results_of(block, config, case), strict=True):
        reached.append(_bins(block, config, job, result))
        results[-1:] = [*(replace(earlier, memories={}) for earlier in results[-1:]), result]
    return Golden(block, config, case, results), _any_of(reached)
