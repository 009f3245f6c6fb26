"""How far a block's outputs lie from those of the float model that it declares."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from refmodel.arrays import Array
from refmodel.golden.expected import Golden
from refmodel.golden.streams import Field, Job, Ports


class FloatError(NamedTuple):
    """Of one field, in its least significant bits."""

    largest: float
    rms: float
    mean: float  # the model less the float model: the bias of its rounding


def _steps(fields: Sequence[Field]) -> Array:
    return np.array([2.0**-item.format.frac for item in fields])


def _in_real_numbers(ports: Ports, job: Job) -> Job:
    fracs = {item.name: item.format.frac for item in ports.registers}
    registers: dict[str, Any] = {n: raw * 2.0 ** -fracs[n] if fracs[n] else raw for n, raw in job.registers.items()}
    inputs = {stream.name: job.inputs[stream.name] * _steps(stream.fields) for stream in ports.inputs}
    memories = {m.name: job.memories[m.name] * _steps(m.word) for m in ports.memories if m.name in job.memories}
    return Job(registers, inputs, memories)


def float_errors(cases: Iterable[Golden]) -> dict[str, FloatError]:
    """By STREAM.FIELD. A job whose two outputs differ in shape, as lists of what passed a test may, is left out."""
    errors: dict[str, list[Array]] = {}
    for golden in cases:
        ports, real = golden.ports, None
        for job, result in zip(golden.case.jobs, golden.results, strict=True):
            if not golden.block.float_model:
                break
            real = golden.block.float_model(golden.config, _in_real_numbers(ports, job), real)
            for stream in ports.outputs:
                raw, wanted = result.outputs[stream.name], real.outputs[stream.name] / _steps(stream.fields)
                for column, item in enumerate(stream.fields if raw.size and raw.shape == wanted.shape else ()):
                    errors.setdefault(f"{stream.name}.{item.name}", []).append((raw - wanted)[..., column].ravel())
    joined = ((name, np.concatenate(parts)) for name, parts in errors.items())
    return {name: FloatError(abs(e).max().item(), float(np.sqrt(np.mean(e**2))), float(e.mean())) for name, e in joined}
