"""A block's corner and random cases, and the situations that cases reach."""

import zlib
from collections.abc import Iterator
from importlib import import_module
from types import ModuleType

import numpy as np

from refmodel.config.settings import Config
from refmodel.golden.answers import Golden, answer
from refmodel.golden.case import Case
from refmodel.golden.streams import Block

DEFAULT_SEED, DEFAULT_COUNT = 0, 2


def _cases_of(block: Block) -> ModuleType:
    return import_module(f"refmodel.golden.cases.{block.stem}")


def corner_cases(block: Block, config: Config) -> Iterator[Golden]:
    return (answer(block, config, case) for case in _cases_of(block).corner_cases(config))


def random_case(block: Block, config: Config, seed: int, number: int) -> Golden:
    """It depends on nothing but its own block, seed and number."""
    rng = np.random.default_rng([seed, number, zlib.crc32(block.stem.encode())])
    source: dict[str, object] = {"kind": "random", "seed": seed, "number": number}
    jobs = _cases_of(block).random_jobs(config, rng)
    return answer(block, config, Case(f"random_{seed}_{number}", "what no corner case foresaw", jobs, source=source))


def made_cases(block: Block, config: Config, seed: int = DEFAULT_SEED, count: int = DEFAULT_COUNT) -> Iterator[Golden]:
    """Every case that needs no video."""
    yield from corner_cases(block, config)
    yield from (random_case(block, config, seed, number) for number in range(count))


def situations(golden: Golden) -> dict[str, bool]:
    """Every situation of the block, and whether some job of this case reaches it."""
    reached: dict[str, bool] = {}
    for job, result in zip(golden.case.jobs, golden.results, strict=True):
        for name, found in _cases_of(golden.block).situations(golden.config, job, result).items():
            reached[name] = reached.get(name, False) or bool(found)
    return reached
