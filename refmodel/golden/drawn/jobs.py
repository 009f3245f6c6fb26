"""Random jobs that fit a block's ports."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from math import prod

import numpy as np

from refmodel.arrays import Ints
from refmodel.errors import InputError
from refmodel.golden.expressions import names_in
from refmodel.golden.packing import limits
from refmodel.golden.shapes import require_conditions, sizes_allowed
from refmodel.golden.streams import Field, Job, Ports, Stream

Generator = np.random.Generator
Values = Callable[[Stream, Field, tuple[int, int]], Ints]  # one field's [line, beat]
Sizes = Callable[[int, range], int]  # a size on an axis, from those that are allowed

_MOST_BEATS, _MOST_VALUES = 1 << 24, 40_000_000  # on one stream of a job
_SMALL = 20  # sizes of a random job lie this near to their least
_TRIES = 2000


def size_registers(ports: Ports, axis: int) -> list[Field]:
    """Those that set the lines (axis 0) or the beats (axis 1) of some stream."""
    sizes = (stream.sizes[axis] for stream in (*ports.inputs, *ports.outputs))
    names = {name for size in sizes if isinstance(size, str) for name in names_in(size)}
    return [item for item in ports.registers if item.name in names]


def uniform(rng: Generator, item: Field, shape: tuple[int, ...]) -> Ints:
    return rng.integers(*limits(item), shape, endpoint=True)


def edge_values(item: Field) -> list[int]:
    """The ends of a field's range, its middle, zero, and their neighbours."""
    least, most = limits(item)
    near = {centre + step for centre in (least, 0, (least + most + 1) // 2, most) for step in (-1, 0, 1)}
    return sorted(value for value in near if least <= value <= most)


def _of_kind(rng: Generator, kind: int, item: Field, shape: tuple[int, ...], place: float) -> Ints:
    least, most = limits(item)
    if kind == 0:
        return rng.choice(edge_values(item), shape)
    if kind == 1:  # of every magnitude
        return (uniform(rng, item, shape) >> rng.integers(0, item.format.bits, shape)).clip(least, most)
    if kind == 2:  # close together, in every field of the job, so that comparisons tie
        centre = min(least + int((most - least) * place), most)
        return rng.integers(max(centre - 2, least), min(centre + 2, most), shape, endpoint=True)
    return uniform(rng, item, shape)


def any_values(rng: Generator) -> Values:
    """Of one kind throughout a job."""
    kind, place = int(rng.integers(5)), rng.random()
    return lambda _, item, shape: _of_kind(rng, kind, item, shape, place)


def mixed_values(rng: Generator) -> Values:
    """Of every kind, in short runs."""

    def values(_: Stream, item: Field, shape: tuple[int, int]) -> Ints:
        count = prod(shape)
        kinds = np.random.default_rng(count).integers(0, 5, count // 16 + 1).repeat(16)[:count]  # as in other fields
        drawn = np.empty(count, np.int64)
        for kind in range(5):
            drawn[kinds == kind] = _of_kind(rng, kind, item, (int((kinds == kind).sum()),), 0.4)
        return drawn.reshape(shape)

    return values


def small_sizes(rng: Generator) -> Sizes:
    return lambda _, allowed: allowed[int(rng.integers(min(len(allowed), _SMALL)))]


def _inputs(ports: Ports, registers: Mapping[str, int], sizes: Sizes) -> dict[str, Ints] | None:
    """Arrays that have a shape and no contents, or None if these registers give some stream an impossible one."""
    shaped: dict[str, Ints] = {}
    for number, stream in enumerate((*ports.inputs, *ports.outputs)):
        lines, beats = (sizes(axis, sizes_allowed(stream, axis, registers, shaped)) for axis in (0, 1))
        most = min(_MOST_BEATS, _MOST_VALUES // len(stream.fields))
        if lines < 1 or beats < (not stream.may_be_empty) or lines * beats > most:
            return None
        if number < len(ports.inputs):
            shaped[stream.name] = np.empty((lines, beats, 0), np.int64)
    return shaped


def _registers(ports: Ports, rng: Generator, spread: int) -> dict[str, int]:
    sizing, drawn = {*size_registers(ports, 0), *size_registers(ports, 1)}, {}
    for item in ports.registers:
        least, most = limits(item)
        if item in sizing:
            drawn[item.name] = int(rng.integers(least, min(most, max(least, 0) + spread), endpoint=True))
        else:
            drawn[item.name] = int(_of_kind(rng, int(rng.choice([0, 1, 3, 3])), item, (1,), 0)[0])
    return drawn


def job_with(ports: Ports, rng: Generator, values: Values, sizes: Sizes, fixed: Mapping[str, int] = {}) -> Job | None:
    """A job with some registers fixed, or None if no draw of the others suits the ports."""
    for attempt in range(_TRIES):
        registers = _registers(ports, rng, _SMALL << attempt // 200) | dict(fixed)
        with suppress(InputError):
            require_conditions(ports, registers)
            if shaped := _inputs(ports, registers, sizes):
                break
        if len(fixed) == len(registers) and attempt > 20:
            return None
    else:
        return None
    inputs = {}
    for stream in ports.inputs:
        lines, beats, _ = shaped[stream.name].shape
        inputs[stream.name] = np.stack([values(stream, item, (lines, beats)) for item in stream.fields], axis=-1)
    return Job(registers, inputs)


def drawn_job(ports: Ports, rng: Generator) -> Job:
    if ports.memories:
        raise InputError("jobs cannot be drawn for a block that has a memory: give it `random_jobs`")
    if not (job := job_with(ports, rng, any_values(rng), small_sizes(rng))):
        raise InputError(f"none of {_TRIES} random jobs suits the block's shapes and `requires`: give it `random_jobs`")
    return job


def drawn_jobs(ports: Ports, rng: Generator) -> list[Job]:
    return [drawn_job(ports, rng) for _ in range(8)]
