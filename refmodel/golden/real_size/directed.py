"""Cases that any block's ports give: for state that is kept across jobs, and for each field's limits."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from refmodel.arrays import Ints
from refmodel.golden.packing import limits
from refmodel.golden.real_size.pool import Pool
from refmodel.golden.streams import Field, Job, Result

_BASES = 6  # of the typical jobs
_FEW_BEATS, _REPEATED_BEATS, _PAIRS = 12, 64, 6
_SHORT_JOB, _TRIES, _HITS = 64, 4000, 6


def _differ(one: Result | None, other: Result | None) -> bool:
    if not one or not other:
        return False
    ours, theirs = one.outputs | one.memories, other.outputs | other.memories
    return not all(np.array_equal(ours[name], theirs[name]) for name in ours)


def _with_register(job: Job, name: str, value: int) -> Job:
    return replace(job, registers=job.registers | {name: value})


def _with_array(job: Job, name: str, array: Ints) -> Job:
    if name in job.inputs:
        return replace(job, inputs=job.inputs | {name: array})
    return replace(job, memories=job.memories | {name: array})


def _of_one_beat(pool: Pool) -> Iterator[Job]:
    """Jobs in which each input repeats one beat, so that the last beat of one is the first of its copy."""
    for number in range(_REPEATED_BEATS):
        source = pool.typical[number % _BASES]
        job = pool.cropped(source, 3)
        for name, array in source.inputs.items():
            if len(beats := array.reshape(-1, array.shape[-1])):
                job = _with_array(job, name, np.tile(pool.rng.choice(beats), (*job.inputs[name].shape[:2], 1)))
        yield job


def _changes_of(pool: Pool, item: Field, jobs: list[Job]) -> Iterator[list[Job]]:
    """A job, the same with another value of one register that changes its result, and the first again."""
    for job in jobs:
        result, values = pool.result(job), [*(each.registers[item.name] for each in pool.typical[:4]), *limits(item)]
        others = (_with_register(job, item.name, value) for value in values)
        if other := next((each for each in others if _differ(result, pool.result(each)) and pool.is_cheap(each)), None):
            yield [job, other, job]


def kept_state(pool: Pool) -> list[Job]:
    """Jobs that differ from the one before in nothing, in one input or memory, or in one register."""
    typical, repeating = [pool.cropped(job, _FEW_BEATS) for job in pool.typical[:_BASES]], list(_of_one_beat(pool))
    jobs = [first := typical[0], first]
    for name, array in (first.inputs | first.memories).items():
        backwards = _with_array(first, name, array[..., ::-1, ::-1, :].copy())
        jobs += [backwards, first] if pool.result(backwards) else []
    for item in pool.ports.registers:
        is_short = pool.words(repeating[0]) <= _FEW_BEATS
        jobs += chain(*islice(_changes_of(pool, item, repeating if is_short else []), _PAIRS))
        jobs += next(_changes_of(pool, item, typical), [])
    return pool.chained(jobs)


def register_bits(pool: Pool) -> list[Job]:
    """One job, in turn with each job that differs from it in a single bit of a register. They are not yet chained."""
    jobs = [first := pool.cropped(pool.typical[0], _FEW_BEATS)]
    for item in pool.ports.registers:
        for bit in range(item.format.bits):
            flip = -1 << bit if item.format.signed and bit == item.format.bits - 1 else 1 << bit
            other = _with_register(first, item.name, first.registers[item.name] ^ flip)
            jobs += [other, first] if pool.is_cheap(other) else []
    return jobs


def _fields_at_their_ends(pool: Pool, job: Job) -> Iterator[tuple[object, Job]]:
    """One register, or one field or all the fields of an input or of a read-only memory, at one end of its range."""
    for item in pool.ports.registers:
        yield from (((item, end), _with_register(job, item.name, end)) for end in limits(item))
    arrays = {stream.name: stream.fields for stream in pool.ports.inputs}
    arrays |= {memory.name: memory.word for memory in pool.ports.memories if not memory.writable}
    for name, fields in arrays.items():
        for side in (0, 1):
            ends = np.full_like((job.inputs | job.memories)[name], [limits(item)[side] for item in fields])
            yield (name, side), _with_array(job, name, ends)
        for column, item in enumerate(fields):
            for end in limits(item):
                array = (job.inputs | job.memories)[name].copy()
                array[..., column] = end
                yield (name, item, end), _with_array(job, name, array)


def _pushed(pool: Pool, job: Job) -> Job:
    """With one or two values of an input made large. They stop short of the end, which only saturation then gives."""
    stream = pool.ports.inputs[int(pool.rng.integers(len(pool.ports.inputs)))]
    array = job.inputs[stream.name].copy()
    for _ in range(pool.rng.integers(1, 3) if array.size else 0):
        place = tuple(pool.rng.integers(array.shape))
        end = limits(stream.fields[place[-1]])[pool.rng.integers(2)]
        array[place] = end - (end >> int(pool.rng.integers(1, 12)))
    return _with_array(job, stream.name, array)


def _lone_saturations(pool: Pool, result: Result) -> set[tuple[str, int, int]]:
    """Each output field that is at an end of its range in a beat where no other is, with that end."""
    found = set()
    for stream in pool.ports.outputs:
        beats, ends = (
            result.outputs[stream.name].reshape(-1, len(stream.fields)),
            np.array([*map(limits, stream.fields)]),
        )
        at_end = ((beats == ends[:, 0]) | (beats == ends[:, 1])) & (beats != 0) & (ends[:, 1] > 1)
        for beat, column in np.argwhere(at_end & (at_end.sum(axis=1, keepdims=True) == 1)).tolist():
            found.add((stream.name, column, int(beats[beat, column])))
    return found


def _saturating(pool: Pool) -> Iterator[Job]:
    """Found by a random search, which can succeed only where a job is a few values."""
    if pool.ports.memories or not any(len(stream.fields) > 1 for stream in pool.ports.outputs):
        return
    bases = [job for job in (pool.cropped(job, 1) for job in pool.drawn(64)) if pool.words(job) <= _SHORT_JOB]
    hits = Counter[tuple[str, int, int]]()
    for number in range(_TRIES if bases else 0):
        result = pool.result(job := _pushed(pool, bases[number % len(bases)]))
        if result and (wanted := [key for key in _lone_saturations(pool, result) if hits[key] < _HITS]):
            hits.update(wanted)
            yield job


def each_field(pool: Pool) -> list[Job]:
    """Each input field and register by itself at each end, and then each output field by itself saturated."""
    typical, jobs = [pool.cropped(job, _FEW_BEATS) for job in pool.typical[:_BASES]], dict[object, Job]()
    for key, job in chain(*(_fields_at_their_ends(pool, job) for job in typical)):
        if key not in jobs and pool.is_cheap(job):
            jobs[key] = job
    return pool.chained([*jobs.values(), *_saturating(pool)] or typical)
