"""A block's legal jobs, from its declared shapes and conditions, as SystemVerilog. `job_NAME` is a job's register."""

import ast
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from refmodel.golden.expressions import OPERATORS, names_in, parsed, value_of
from refmodel.golden.streams import Field, Ports, Stream, ranged

_AXES = ("lines", "beats")
_LONGEST_TABLE = 256
_LONGEST = (1 << 16) - 1  # of a size that two inputs share, if it has no other bound


@dataclass(frozen=True)
class Count:
    """Of a job's lines, or of a line's beats: `exact`, or any in `span`, or with neither any at all."""

    exact: str = ""
    span: range | None = None
    bits: int = 16  # of its counter


@dataclass(frozen=True)
class Framing:
    counts: Mapping[str, tuple[Count, Count]]  # by input
    lines_out: Mapping[str, str]  # by output, where the job fixes them; `lines_in` counts the first input's
    shared: list[Field]  # sizes that inputs share though no register gives them; each is chosen as a register is
    legal: str  # what the registers must meet


def _spelt(node: ast.expr, registers: Mapping[str, Field]) -> str:
    """Python's integers neither wrap nor lack a sign, so these are signed and have room to spare."""

    def spelt(part: ast.expr) -> str:
        return _spelt(part, registers)

    match node:
        case ast.Name(name):
            word = registers[name].format
            value = f"job_{name}" if word.signed else f"{{1'b0, job_{name}}}"
            return f"{max(32, word.bits + 16)}'($signed({value}))"
        case ast.Constant(int(number)):
            return f"{max(32, number.bit_length() + 2)}'sd{number}"
        case ast.UnaryOp(_, operand):
            return f"(-{spelt(operand)})"
        case ast.BinOp(left, operator, right):
            return f"({spelt(left)} {OPERATORS[type(operator)]} {spelt(right)})"
        case ast.BoolOp(joiner, values):
            return f"({f' {OPERATORS[type(joiner)]} '.join(map(spelt, values))})"
    assert isinstance(node, ast.Compare)
    pairs = zip(pairwise(map(spelt, [node.left, *node.comparators])), node.ops, strict=True)
    return f"({' && '.join(f'{left} {OPERATORS[type(test)]} {right}' for (left, right), test in pairs)})"


def _size_text(size: str, registers: Mapping[str, Field]) -> str:
    """A proof may let a product take any value, so one that a small register decides is spelt as a table."""
    name, *others = names_in(size) or ("",)
    values = registers[name].allowed if name and not others and "*" in size else None
    if not values or values[0] < 0 or len(values) > _LONGEST_TABLE:
        return _spelt(parsed(size), registers)
    return f"({''.join(f'job_{name} == {value} ? {value_of(size, {name: value})} : ' for value in values)}0)"


def _origin(stream: Stream, axis: int, inputs: Mapping[str, Stream]) -> Stream:
    """The stream whose own declaration gives this one's size."""
    size = stream.sizes[axis]
    return _origin(inputs[size], axis, inputs) if isinstance(size, str) and size in inputs else stream


def _shared_sizes(ports: Ports, inputs: Mapping[str, Stream]) -> dict[tuple[str, int], Field]:
    shared = {}
    for stream, axis in ((stream, axis) for stream in (*ports.inputs, *ports.outputs) for axis in (0, 1)):
        origin = _origin(stream, axis, inputs)
        is_needed = stream.name in inputs or (axis == 0 and origin is not ports.inputs[0])
        if origin is not stream and is_needed and isinstance(size := origin.sizes[axis], range | None):
            span = size or range(0 if axis and origin.may_be_empty else 1, _LONGEST + 1)
            shared[origin.name, axis] = ranged(f"{origin.name}__{_AXES[axis]}", span[0], span[-1])
    return shared


def framing_of(ports: Ports) -> Framing:
    inputs = {stream.name: stream for stream in ports.inputs}
    shared = _shared_sizes(ports, inputs)
    registers = {item.name: item for item in (*ports.registers, *shared.values())}
    conditions = [
        f"{item.allowed[0]} <= {name} <= {item.allowed[-1]}" for name, item in registers.items() if item.allowed
    ]
    conditions += ports.requires

    def count(stream: Stream, axis: int) -> Count:
        origin = _origin(stream, axis, inputs)
        size = shared[origin.name, axis].name if (origin.name, axis) in shared else origin.sizes[axis]
        if isinstance(size, str):
            conditions.append(f"({size}) >= {0 if axis and stream.may_be_empty else 1}")
            if size in registers:
                return Count(f"job_{size}", bits=max(16, registers[size].format.bits))
            return Count(_size_text(size, registers), bits=24)
        span = range(size, size + 1) if isinstance(size, int) else size
        return Count(span=span, bits=max(span[-1].bit_length(), 1)) if span else Count()

    counts = {name: (count(stream, 0), count(stream, 1)) for name, stream in inputs.items()}
    lines_out = {}
    for stream in ports.outputs:
        lines, _ = count(stream, 0), count(stream, 1)
        if lines.exact or (lines.span and len(lines.span) == 1):
            lines_out[stream.name] = lines.exact or str(lines.span and lines.span[0])
        elif _origin(stream, 0, inputs) is ports.inputs[0]:
            lines_out[stream.name] = "lines_in"
    legal = " && ".join(_spelt(parsed(text), registers) for text in dict.fromkeys(conditions))
    return Framing(counts, lines_out, list(shared.values()), legal or "1'b1")
