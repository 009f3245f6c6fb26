"""Each block's real-size cases, and the sizes that count as real."""

import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from refmodel.config.settings import Config
from refmodel.fixed.homography import Size
from refmodel.golden.case import Case
from refmodel.golden.drawn.sized import real_size_of
from refmodel.golden.expected import Golden, answer
from refmodel.golden.real_size.conditions import Conditions
from refmodel.golden.streams import Block, Job
from refmodel.golden.suite import coverage_bins, random_jobs

FULL_FRAME = (1920, 1080)
MANY_JOBS = 520  # more than 9 bits can count
LONG_LATENCY = 1500
_SMALL_FRAME, _SHORT_LIST = (112, 72), 600  # enough to fill any queue while the memory is slow
_STRIP = 19  # pixels across: room for a block of 16 in its border
_SWEEP_WORDS = 100  # the least, so that a job has a middle

_Generator = np.random.Generator


class _Recipe(NamedTuple):
    name: str
    catches: str
    jobs: Callable[[_Generator], list[Job]]
    conditions: Conditions = Conditions()


def _has_sides(block: Block, config: Config) -> bool:
    return any(item.name == "width" for item in block.ports(config).registers)


def _within(config: Config, size: Size) -> Size:
    return min(size[0], config.max_side), min(size[1], config.max_side)


def real_beats(block: Block, config: Config) -> int:
    """Beats in the job of a full frame, for a block whose registers do not give a frame's size; else 0."""
    width, height = _within(config, FULL_FRAME)
    return width * height if real_size_of(block, config).frame_jobs and not _has_sides(block, config) else 0


def _many_jobs(block: Block, config: Config, rng: _Generator, count: int) -> list[Job]:
    """Random jobs. A writable memory is given once, and large enough for them all."""
    jobs: list[Job] = []
    while len(jobs) < count:
        jobs += random_jobs(block, config, rng)
    for name in (memory.name for memory in block.ports(config).memories if memory.writable):
        given = [job.memories.pop(name) for job in jobs if name in job.memories]
        spare = np.max([each.shape for each in given], axis=0) - given[0].shape
        jobs[0].memories[name] = np.pad(given[0], [(0, more) for more in spare], "wrap")
    return jobs[:count]


def _long_waits(block: Block, config: Config, rng: _Generator) -> list[Job]:
    sized = real_size_of(block, config)
    if sized.frame_jobs:
        return sized.frame_jobs(config, rng, _within(config, _SMALL_FRAME))
    if sized.list_jobs:
        return sized.list_jobs(config, rng, min(_SHORT_LIST, config.max_points))
    return _many_jobs(block, config, rng, MANY_JOBS // 4)


def _short_job(block: Block, config: Config, rng: _Generator) -> list[Job]:
    """A sweep costs the square of its job's clocks, so this is the shortest that will serve."""
    whole_job = real_size_of(block, config).whole_job

    def cost(golden: Golden) -> tuple[bool, bool, int]:
        streams = (name for name, table in golden.tables.items() if not table.planes)
        words = sum(map(golden.word_count, streams))
        whole = not whole_job or coverage_bins(golden).get(whole_job)
        return not whole, words < _SWEEP_WORDS, words

    drawn = (answer(block, config, Case("", "", random_jobs(block, config, rng)[:1])) for _ in range(24))
    return min(drawn, key=cost).case.jobs


def _recipes(block: Block, config: Config) -> Iterator[_Recipe]:
    """The quickest come first."""
    sized, longest = real_size_of(block, config), config.max_side - 1  # every bit of it is set
    frame_jobs, list_jobs = sized.frame_jobs, sized.list_jobs
    if list_jobs:
        catches = "a counter, a sum or a store that is too small for the longest list"
        yield _Recipe("full_lists", catches, lambda rng: list_jobs(config, rng, config.max_points))
    if frame_jobs and _has_sides(block, config):
        catches = "a size or a coordinate that loses a bit"
        yield _Recipe("wide_strip", catches, lambda rng: frame_jobs(config, rng, (longest, _STRIP)))
        yield _Recipe("tall_strip", catches, lambda rng: frame_jobs(config, rng, (_STRIP, longest)))
    catches = "a queue that overflows while the memory or the sink is slow"
    yield _Recipe("long_waits", catches, partial(_long_waits, block, config), Conditions(LONG_LATENCY))
    catches = "state that builds up from job to job; a rare pair of operands"
    yield _Recipe("many_jobs", catches, lambda rng: _many_jobs(block, config, rng, MANY_JOBS))
    catches = "a register with no reset, which matters on one clock of a job"
    yield _Recipe("reset_sweep", catches, partial(_short_job, block, config), Conditions(sweep=True))
    if frame_jobs:
        catches, size = "a counter or an address that is too narrow for a frame", _within(config, FULL_FRAME)
        conditions = Conditions(steady=sized.steady)
        yield _Recipe("full_frame", catches, lambda rng: frame_jobs(config, rng, size), conditions)


def real_size_names(block: Block, config: Config) -> list[str]:
    return [recipe.name for recipe in _recipes(block, config)] if block.has_core else []


def real_size_case(block: Block, config: Config, name: str) -> Case:
    """It depends on nothing but its block, its configuration and its name."""
    recipe = next(recipe for recipe in _recipes(block, config) if recipe.name == name)
    jobs = recipe.jobs(np.random.default_rng(zlib.crc32(f"{block.name} {name}".encode())))
    return Case(name, recipe.catches, jobs, bulky=True, source=recipe.conditions.source)
