"""Whether a job's arrays have the shapes that their streams declare."""

import sys
from collections.abc import Mapping

from refmodel.arrays import Ints
from refmodel.errors import InputError
from refmodel.golden.expressions import value_of, values_text
from refmodel.golden.streams import Job, Ports, Stream

UNBOUNDED = sys.maxsize


def sizes_allowed(stream: Stream, axis: int, registers: Mapping[str, int], inputs: Mapping[str, Ints]) -> range:
    """The numbers of lines (axis 0) or of beats in a line (axis 1) that a stream may have in a job."""
    size = stream.sizes[axis]
    if isinstance(size, str):
        size = inputs[size].shape[axis] if size in inputs else value_of(size, registers)
    if size is None:
        return range(0 if axis and stream.may_be_empty else 1, UNBOUNDED)
    return size if isinstance(size, range) else range(size, size + 1)


def _count_text(allowed: range) -> str:
    if allowed.stop == UNBOUNDED:
        return "any number of"
    return str(allowed[0]) if len(allowed) == 1 else f"{allowed[0]} to {allowed[-1]}"


def shape_text(array: Ints) -> str:
    return f"{array.shape[0]} line{'s' * (array.shape[0] != 1)} of {array.shape[1]} beats"


def require_shape(stream: Stream, array: Ints, job: Job) -> None:
    lines, beats = (sizes_allowed(stream, axis, job.registers, job.inputs) for axis in (0, 1))
    if array.shape[0] in lines and array.shape[1] in beats:
        return
    texts = dict.fromkeys(size for size in reversed(stream.sizes) if isinstance(size, str))
    reasons = [f"it follows {text}" if text in job.inputs else values_text(text, job.registers) for text in texts]
    wanted = f"{_count_text(lines)} line{'s' * (lines != range(1, 2))} of {_count_text(beats)} beats"
    why = f", as {' and '.join(filter(None, reasons))}" if any(reasons) else ""
    raise InputError(f"{stream.name} has {shape_text(array)}, but must have {wanted}{why}")


def require_conditions(ports: Ports, registers: Mapping[str, int]) -> None:
    for condition, rule in ports.requires.items():
        if not value_of(condition, registers):
            raise InputError(f"{rule}, but {values_text(condition, registers)}")
