"""Whether what a plug-in's model or filter returned fits its declaration."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from refmodel.arrays import Array, Ints
from refmodel.errors import InputError
from refmodel.golden.packing import limits
from refmodel.golden.shapes import require_shape
from refmodel.golden.streams import Job, Ports, Result, Stream


def _as_array(name: str, given: object) -> Array:
    try:
        return np.asarray(given)
    except ValueError:
        raise InputError(f"the lines of {name} differ in length") from None


def whole_numbers(name: str, given: object) -> Ints:
    """A copy, as int64."""
    array = _as_array(name, given)
    if array.dtype.kind in "Ou" and array.itemsize == 8 and array.size:  # Python's integers, or the widest unsigned
        array = np.array(array.tolist())
        if array.dtype.kind in "Ou":
            raise InputError(f"{name} holds a value that is no integer of 64 bits")
    if array.size and array.dtype.kind not in "iub":
        raise InputError(
            f"{name} holds {array.dtype}, not raw integers: round it as the hardware does, then astype(int)"
        )
    return array.astype(np.int64, order="C")


def _real_numbers(name: str, given: object) -> Array:
    if (array := _as_array(name, given)).dtype.kind not in "fiub" or not np.isfinite(array).all():
        raise InputError(f"{name} must hold real numbers, all finite")
    return array.astype(np.float64)


def _require_fit(stream: Stream, array: Ints) -> None:
    bounds = np.array([limits(item) for item in stream.fields])
    if (outside := (array < bounds[:, 0]) | (array > bounds[:, 1])).any():
        *_, line, beat, column = place = tuple(map(int, np.unravel_index(outside.argmax(), array.shape)))
        item, (least, most) = stream.fields[column], bounds[column]
        found = f"{stream.name}.{item.name} is {array[place]} at line {line}, beat {beat}"
        raise InputError(f"{found}, but its field ({item.format}) holds {least} to {most}")


def _arrays(streams: Sequence[Stream], given: object, what: str, axes: str, *, real: bool) -> dict[str, Any]:
    names = [stream.name for stream in streams]
    if not isinstance(given, Mapping) or set(given) != set(names):
        found = ", ".join(map(str, given)) if isinstance(given, Mapping) else type(given).__name__
        raise InputError(f"the {what} must be a dict of [{', '.join(names)}], not [{found}]")
    arrays = {}
    for stream in streams:
        array = arrays[stream.name] = (_real_numbers if real else whole_numbers)(stream.name, given[stream.name])
        if array.ndim != axes.count(",") + 2 or array.shape[-1] != len(stream.fields):
            advice = "; [..., None] adds the last axis" if len(stream.fields) == 1 and array.ndim == 2 else ""
            wanted = f"[{axes}, field], with {len(stream.fields)} on the last axis"
            raise InputError(f"{stream.name} has the shape {array.shape}, but must be {wanted}{advice}")
        if not real:
            _require_fit(stream, array)
    return arrays


def checked_result(ports: Ports, job: Job, previous: Result | None, result: object, *, real: bool) -> Result:
    """A copy that has our own types. A `real` one is a float model's, which gives only the outputs."""
    if not isinstance(result, Result):
        raise InputError(f"it must return Result({{output: array}}), not {type(result).__name__}")
    outputs = _arrays(ports.outputs, result.outputs, "outputs", "line, beat", real=real)
    for stream in ports.outputs:
        require_shape(stream, outputs[stream.name], job)
    if real:
        return Result(outputs, result.memories, result.traces)
    written = [Stream(memory.name, "", memory.word) for memory in ports.memories if memory.writable]
    memories = _arrays(written, result.memories, "memories", "plane, y, x", real=False)
    for name, words in memories.items():
        if words.shape != (before := (previous or job).memories[name].shape):
            raise InputError(f"the {name} memory has the shape {words.shape}, but had {before}")
    traces = _arrays(ports.traces, result.traces, "traces", "line, beat", real=False)
    for stream in ports.traces:
        require_shape(stream, traces[stream.name], job)
    return Result(outputs, memories, traces)


def checked_planes(given: Sequence[Ints], bits: int, planes: object) -> list[Ints]:
    if not isinstance(planes, list | tuple) or len(planes) != len(given):
        raise InputError("it must return three planes: y, u, v")
    checked = [whole_numbers(name, plane) for name, plane in zip("yuv", planes, strict=True)]
    for name, plane, before in zip("yuv", checked, given, strict=True):
        if plane.shape != before.shape:
            raise InputError(f"{name} has the shape {plane.shape}, but came as {before.shape}")
        if (outside := plane >> bits != 0).any():
            y, x = np.unravel_index(outside.argmax(), plane.shape)
            raise InputError(f"{name} is {plane[y, x]} at x {x}, y {y}, but a pixel is 0 to {(1 << bits) - 1}")
    return checked


def _by_name(made: Result | Sequence[Array]) -> dict[str, Array]:
    return (
        made.outputs | made.memories | made.traces if isinstance(made, Result) else dict(zip("yuv", made, strict=True))
    )


def first_difference(first: Result | Sequence[Array], second: Result | Sequence[Array]) -> str:
    again = _by_name(second)
    for name, array in _by_name(first).items():
        if np.shape(array) != np.shape(again[name]):
            return f"{name} had the shape {array.shape}, then {again[name].shape}"
        if (differing := np.asarray(array != again[name])).any():
            place = tuple(map(int, np.unravel_index(differing.argmax(), differing.shape)))
            return f"{name}{list(place)} was {array[place]}, then {again[name][place]}"
    return ""
