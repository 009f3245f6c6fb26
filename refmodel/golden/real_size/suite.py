"""Each block's real-size cases, and the sizes that count as real."""

import zlib
from collections.abc import Callable, Iterator
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from refmodel.config.settings import Config
from refmodel.fixed.homography import Size
from refmodel.golden.case import Case
from refmodel.golden.drawn.sized import real_size_of
from refmodel.golden.packing import limits
from refmodel.golden.real_size.conditions import Conditions
from refmodel.golden.real_size.directed import each_field, kept_state, register_bits
from refmodel.golden.real_size.pool import Pool
from refmodel.golden.streams import Block, Job

FULL_FRAME = (1920, 1080)
MANY_JOBS = 520  # more than 9 bits can count
LONG_LATENCY = 1500
_LARGEST_SIDE = 4096  # a frame of 8192 a side would take 4 GB
_SMALL_FRAME, _SHORT_LIST = (112, 72), 600  # enough to fill any queue while the memory is slow
_STRIP = 19  # pixels across: room for a block of 16 in its border
_SWEEP_WORDS = 100  # the least, so that a job has a middle
# For a slow simulator.
_THIN_STRIPS, _TINY_FRAME, _MOST_BEATS, _FEW_JOBS, _SMALLEST_JOBS = (3, 4, 8, 10, _STRIP), (36, 19), 5000, 20, 6


class _Recipe(NamedTuple):
    name: str
    catches: str
    jobs: Callable[[Pool], list[Job]]
    conditions: Conditions = Conditions()


def _has_sides(block: Block, config: Config) -> bool:
    return any(item.name == "width" for item in block.ports(config).registers)


def _within(config: Config, size: Size) -> Size:
    return min(size[0], config.max_side), min(size[1], config.max_side)


def real_beats(block: Block, config: Config) -> int:
    """Beats in the job of a full frame, for a block whose registers do not give a frame's size; else 0."""
    width, height = _within(config, FULL_FRAME)
    return width * height if real_size_of(block, config).frame_jobs and not _has_sides(block, config) else 0


def largest_frame(block: Block, config: Config) -> Size | None:
    """For a block that counts a frame's pixels as they stream in, if that frame is larger than a full one."""
    ports = block.ports(config)
    most = {item.name: min(limits(item)[1], _LARGEST_SIDE) for item in ports.registers}
    lines, beats = (most.get(size, 0) if isinstance(size, str) else 0 for size in ports.inputs[0].sizes)
    width, height = _within(config, FULL_FRAME)
    return (beats, lines) if beats * lines > width * height and not ports.memories else None


def _frames(pool: Pool, size: Size) -> list[Job]:
    make = real_size_of(pool.block, pool.config).frame_jobs
    return make(pool.config, pool.rng, size) if make else []


def _lists(pool: Pool, count: int) -> list[Job]:
    make = real_size_of(pool.block, pool.config).list_jobs
    return make(pool.config, pool.rng, min(count, pool.config.max_points)) if make else []


def _long_waits(pool: Pool) -> list[Job]:
    jobs = _frames(pool, _within(pool.config, _SMALL_FRAME)) or _lists(pool, _SHORT_LIST)
    return jobs or pool.chained(pool.drawn(MANY_JOBS // 4))


def _two_short_jobs(pool: Pool) -> list[Job]:
    """A sweep costs the square of its clocks. The first job is as unlike the second in its registers as will serve."""
    second = min(pool.typical, key=lambda job: (not pool.is_whole(job), pool.words(job) < _SWEEP_WORDS))
    others = [pool.cropped(job, _SWEEP_WORDS) for job in pool.typical if job is not second][:3]
    others = [job for job in others if pool.words(job) <= pool.words(second)] or others[:1]
    first = max(others, key=lambda job: sum(value != second.registers[name] for name, value in job.registers.items()))
    return pool.chained([first, pool.cropped(second, _SWEEP_WORDS)])


def _one_bit_apart(pool: Pool) -> list[Job]:
    """A size that the input follows cannot change by itself, so frames of those sizes are made afresh."""
    jobs = register_bits(pool)
    if _has_sides(pool.block, pool.config) and not pool.ports.memories:
        sides = [
            side
            for bit in range(pool.config.max_side.bit_length())
            if (side := _STRIP ^ 1 << bit) <= pool.config.max_side
        ]
        for size in (size for side in sides for size in ((side, _STRIP), (_STRIP, side))):
            jobs += [job for each in ((_STRIP, _STRIP), size) for job in _frames(pool, each)[:1] if pool.result(job)]
    return pool.chained(jobs)


def _thin_strip(pool: Pool) -> list[Job]:
    """The longest line, and no more lines than it takes to get a result."""
    for lines in _THIN_STRIPS if _has_sides(pool.block, pool.config) else (1,):
        try:
            job = _frames(pool, (pool.config.max_side - 1, lines))[0]
        except ValueError:  # too thin for the block's own maker
            continue
        if (result := pool.result(job)) and all(array.size for array in result.outputs.values()):
            break
    return [job]


def _list_within(pool: Pool, count: int) -> list[Job]:
    """The first job with lists of that length, or as near as a slow simulator can afford."""
    while (jobs := _lists(pool, count)[:1]) and count > 1:
        if sum(array[..., 0].size for array in jobs[0].inputs.values()) <= _MOST_BEATS:
            break
        count //= 2
    return jobs


def _short_waits(pool: Pool) -> list[Job]:
    jobs = _list_within(pool, _SHORT_LIST) or _frames(pool, _within(pool.config, _TINY_FRAME))[:1]
    return jobs or pool.chained(pool.drawn(_FEW_JOBS))


def _small_jobs(pool: Pool) -> list[Job]:
    jobs = [job for job in (*pool.corners(), *(pool.cropped(job, 2) for job in pool.typical)) if pool.result(job)]
    return pool.chained(islice(cycle(sorted(jobs, key=pool.words)[:_SMALLEST_JOBS]), MANY_JOBS))


def _common_recipes() -> Iterator[_Recipe]:
    catches = "a decision, a table or a cache that outlives a change of registers or of data"
    yield _Recipe("kept_state", catches, kept_state, Conditions(steady=True))
    yield _Recipe("each_field", "one field that wraps, or loses its top bit", each_field, Conditions(steady=True))
    catches = "a register with no reset, which matters on one clock of a job"
    yield _Recipe("reset_sweep", catches, _two_short_jobs, Conditions(sweep=True))


_LIST_TOO_LONG = "a counter, a sum or a store that is too small for the longest list"
_LINE_TOO_LONG = "a size or a coordinate that loses a bit"
_QUEUE_TOO_SHORT = "a queue that overflows while the memory or the sink is slow"
_STATE_BUILDS_UP = "state that builds up from job to job"


def _fast_recipes(block: Block, config: Config) -> Iterator[_Recipe]:
    """The quickest come first."""
    sized, longest = real_size_of(block, config), config.max_side - 1  # every bit of it is set
    if sized.list_jobs:
        yield _Recipe(
            "full_lists", _LIST_TOO_LONG, lambda pool: _lists(pool, config.max_points), Conditions(holds=True)
        )
    if sized.frame_jobs and _has_sides(block, config):
        wide = Conditions(crawl=True, holds=not block.ports(config).memories)
        yield _Recipe("wide_strip", _LINE_TOO_LONG, lambda pool: _frames(pool, (longest, _STRIP)), wide)
        yield _Recipe("tall_strip", _LINE_TOO_LONG, lambda pool: _frames(pool, (_STRIP, longest)))
    yield _Recipe("long_waits", _QUEUE_TOO_SHORT, _long_waits, Conditions(LONG_LATENCY, holds=True, crawl=True))
    catches = f"{_STATE_BUILDS_UP}; a rare pair of operands"
    yield _Recipe("many_jobs", catches, lambda pool: pool.chained(pool.drawn(MANY_JOBS)))
    yield from _common_recipes()
    if block.ports(config).registers:
        catches = "a change of registers that is missed, as only some of their bits are compared"
        yield _Recipe("one_bit_apart", catches, _one_bit_apart, Conditions(steady=True))
    if sized.frame_jobs:
        catches, size = "a counter or an address that is too narrow for a frame", _within(config, FULL_FRAME)
        yield _Recipe("full_frame", catches, lambda pool: _frames(pool, size), Conditions(steady=sized.steady))
        if largest := largest_frame(block, config):
            catches = "a count of pixels that is sized for a smaller frame"
            yield _Recipe("largest_frame", catches, lambda pool: _frames(pool, largest)[:1], Conditions(steady=True))


def _slow_recipes(block: Block, config: Config) -> Iterator[_Recipe]:
    sized, has_memory = real_size_of(block, config), bool(block.ports(config).memories)
    waits = Conditions(0 if has_memory else LONG_LATENCY, holds=True, crawl=True)
    yield _Recipe("short_waits", _QUEUE_TOO_SHORT, _short_waits, waits)
    yield from _common_recipes()
    yield _Recipe("small_jobs", _STATE_BUILDS_UP, _small_jobs, Conditions(steady=True))
    if sized.list_jobs:
        yield _Recipe(
            "one_list", _LIST_TOO_LONG, lambda pool: _list_within(pool, config.max_points), Conditions(steady=True)
        )
    if sized.frame_jobs:  # a block with a memory outside has no line memory of its own to stall
        yield _Recipe("thin_strip", _LINE_TOO_LONG, _thin_strip, Conditions(steady=has_memory, crawl=True))


def real_size_names(block: Block, config: Config, *, slow: bool = False) -> list[str]:
    """With `slow`, the forms that a simulator of some thousands of clocks a second can afford."""
    recipes = _slow_recipes if slow else _fast_recipes
    return [recipe.name for recipe in recipes(block, config)] if block.has_core else []


def every_real_size_name(block: Block, config: Config) -> list[str]:
    return list(dict.fromkeys([*real_size_names(block, config), *real_size_names(block, config, slow=True)]))


def real_size_case(block: Block, config: Config, name: str) -> Case:
    """It depends on nothing but its block, its configuration and its name."""
    recipes = {recipe.name: recipe for recipe in (*_fast_recipes(block, config), *_slow_recipes(block, config))}
    pool, recipe = (
        Pool(block, config, np.random.default_rng(zlib.crc32(f"{block.name} {name}".encode()))),
        recipes[name],
    )
    return Case(name, recipe.catches, recipe.jobs(pool), bulky=True, source=recipe.conditions.source)
