"""Corner cases at the limits of a block's fields and sizes, and the coverage bins that they are meant to reach."""

from collections.abc import Callable, Iterable, Iterator
from itertools import product
from math import prod

import numpy as np

from refmodel.arrays import Ints
from refmodel.golden.case import Case
from refmodel.golden.drawn.jobs import (
    Generator,
    Sizes,
    Values,
    drawn_job,
    edge_values,
    job_with,
    mixed_values,
    size_registers,
    small_sizes,
)
from refmodel.golden.expressions import names_in, value_of
from refmodel.golden.packing import limits
from refmodel.golden.streams import Field, Job, Ports, Stream

_LONG = 4099  # of a line, or a job, that nothing bounds
_LONGEST = 1 << 16
_MOST_COMBINATIONS = 32


def _at_least(lines: int, beats: int) -> Sizes:
    """The allowed sizes that are nearest to these."""
    return lambda axis, allowed: min(max((lines, beats)[axis], allowed[0]), allowed[-1])


def _size_values(ports: Ports, lines: int, beats: int) -> dict[str, int]:
    """Each register that sets a size takes that size, or else the least value that makes the first input as large."""
    values = {}
    for axis, wanted in enumerate((lines, beats)):
        for item in size_registers(ports, axis):
            (least, most), size, value = limits(item), ports.inputs[0].sizes[axis], wanted
            if isinstance(size, str) and size != item.name and names_in(size) == (item.name,):
                tried = range(max(least, 0), min(most, _LONGEST) + 1)
                value = next((each for each in tried if value_of(size, {item.name: each}) >= wanted), tried.stop - 1)
            values[item.name] = min(max(value, least), most)
    return values


def sized_job(ports: Ports, rng: Generator, values: Values, lines: int, beats: int, **fixed: int) -> Job | None:
    """As near to this shape as the ports allow. A register that sets both sides, as a shift does, is left free."""
    both = {item.name for item in size_registers(ports, 0) if item in size_registers(ports, 1)}
    wanted = _size_values(ports, lines, beats)
    for given in ({name: size for name, size in wanted.items() if name not in both} or wanted, wanted):
        if job := job_with(ports, rng, values, _at_least(lines, beats), given | fixed):
            return job
    return None


def _combinations(rng: Generator, count: int) -> list[tuple[int, ...]]:
    """Ways to put `count` things at their least (0) or their most (1): all of them, or some."""
    if 1 << count <= _MOST_COMBINATIONS:
        return list(product((0, 1), repeat=count))
    return [(0,) * count, (1,) * count, *map(tuple, rng.integers(0, 2, (_MOST_COMBINATIONS - 2, count)).tolist())]


def _plain_registers(ports: Ports) -> list[Field]:
    sizing = {*size_registers(ports, 0), *size_registers(ports, 1)}
    return [item for item in ports.registers if item not in sizing]


def _full_scale(ports: Ports, rng: Generator) -> Iterator[Job | None]:
    """Whole jobs with each field and register held at one end, then with the ends mixed."""
    fields, registers = [(s.name, item) for s in ports.inputs for item in s.fields], _plain_registers(ports)

    def held(ends: dict[tuple[str, Field], int]) -> Values:
        return lambda stream, item, shape: np.full(shape, limits(item)[ends[stream.name, item]])

    for ends in _combinations(rng, len(registers) + len(fields)):
        fixed = {item.name: limits(item)[end] for item, end in zip(registers, ends, strict=False)}
        values = held(dict(zip(fields, ends[len(registers) :], strict=True)))
        yield sized_job(ports, rng, values, 3, 4, **fixed) or job_with(ports, rng, values, small_sizes(rng))
    for _ in range(4):
        yield sized_job(ports, rng, lambda _, item, shape: rng.choice(limits(item), shape), 6, 11)


def _register_edges(ports: Ports, rng: Generator) -> Iterator[Job | None]:
    for item in _plain_registers(ports):
        for value in edge_values(item):
            yield sized_job(ports, rng, mixed_values(rng), 5, 13, **{item.name: value})


def _single_bits(ports: Ports, rng: Generator) -> Iterator[Job | None]:
    def values(_: Stream, item: Field, shape: tuple[int, int]) -> Ints:
        ones = [1 << bit for bit in range(item.format.bits - item.format.signed)]
        words = [*ones, *(word - 1 for word in ones), *(item.format.most - word for word in ones)]
        words += [~word for word in words if item.format.signed]
        return np.resize(rng.permutation(words or [0]), prod(shape)).reshape(shape).clip(*limits(item))

    return (sized_job(ports, rng, values, 7, 19) for _ in range(4))


def _longest(ports: Ports, rng: Generator, axis: int) -> Job | None:
    """The most that the ports allow on one axis, or failing that a half of it, and so on."""
    is_bounded = size_registers(ports, axis) or any(isinstance(each.sizes[axis], range) for each in ports.inputs)
    size = _LONGEST if is_bounded else _LONG
    while size > 1:
        if job := sized_job(ports, rng, mixed_values(rng), *((4, size) if axis else (size, 4))):
            return job
        size >>= 1
    return None


def _smallest(ports: Ports, rng: Generator) -> Iterator[Job | None]:
    shapes = (0, 0), (0, 0), (1, 2), (2, 1), (2, 2), (1, 9), (9, 1), (3, 3), (2, 7), (7, 2), (1, 1)
    return (sized_job(ports, rng, mixed_values(rng), *shape) for shape in shapes)


# What each catches, and its jobs.
EXTREME_CASES: dict[str, tuple[str, Callable[[Ports, Generator], Iterable[Job | None]]]] = {
    "smallest_jobs": ("a pipeline that needs more beats than a job has, or keeps some of the job before", _smallest),
    "extreme_values": ("a sum or a product that is too narrow, or a lost sign", _full_scale),
    "extreme_registers": ("a register that is cut short, or wrong at an end", _register_edges),
    "single_bits": ("a bit that is lost or misplaced, or a broken carry", _single_bits),
    "longest_lines": ("a line memory or a counter that is too short", lambda ports, rng: [_longest(ports, rng, 1)]),
    "most_lines": ("a line counter that is too short", lambda ports, rng: [_longest(ports, rng, 0)]),
}


def extreme_cases(ports: Ports) -> Iterator[Case]:
    """Each ends in an ordinary job, which shows what the others left behind."""
    rng = np.random.default_rng(0)
    for name, (catches, jobs_for) in EXTREME_CASES.items():
        if jobs := [job for job in jobs_for(ports, rng) if job]:
            yield Case(name, catches, [*jobs, drawn_job(ports, rng)], bulky=name in ("longest_lines", "most_lines"))


def limit_bins(ports: Ports, job: Job) -> dict[str, bool]:
    """Whether each register and each input field is at its least, and at its most."""
    seen = {(f"cfg_{item.name}", item): np.array(job.registers[item.name]) for item in _plain_registers(ports)}
    for stream in ports.inputs:
        for column, item in enumerate(stream.fields):
            seen[f"{stream.name}.{item.name}", item] = job.inputs[stream.name][..., column]
    return {
        f"{name} at its {end}": bool((values == limit).any())
        for (name, item), values in seen.items()
        for end, limit in zip(("least", "most"), limits(item), strict=True)
    }
