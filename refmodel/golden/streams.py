"""How a block is declared, ours or a plug-in's. Vectors, benches, proofs, packages and the docs derive from this.

Every stream is AXI4-Stream with tdata, tvalid, tready, tlast and a one-bit tuser. A job (one frame's work)
puts an array [line, beat, field] on each: tuser marks the job's first beat and tlast each line's last.
A list is a single line. Fields pack from the least significant bit, padded with zeros to whole bytes.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from refmodel.arrays import Ints
from refmodel.config.settings import Config
from refmodel.fixed.formats import FLAG, Format, signed, unsigned

if TYPE_CHECKING:
    from refmodel.golden.case import Case

# A number, a range, an expression of registers, an earlier input's name for its size, or None for any.
Extent = int | range | str | None


@dataclass(frozen=True)
class Field:
    name: str
    format: Format
    meaning: str = ""
    allowed: range | None = None  # for an input that may not take every value of its format


def ranged(name: str, least: int, most: int, meaning: str = "") -> Field:
    """A field of whole numbers that is just wide enough for its range, and signed only if it must be."""
    word = signed(max(most, ~least).bit_length() + 1) if least < 0 else unsigned(max(most.bit_length(), 1))
    return Field(name, word, meaning, range(least, most + 1))


PRESENT = Field("present", FLAG, "low only on the single, all-zero beat of an empty list")


def _lists_to_tuples(declared: object) -> None:
    for name, value in vars(declared).items():
        if isinstance(value, list):
            object.__setattr__(declared, name, tuple(value))


@dataclass(frozen=True)
class Stream:
    """`shape` is a job's lines and the beats in each, or the name of an earlier input whose shape it shares."""

    name: str
    meaning: str
    fields: Sequence[Field]
    may_be_empty: bool = False
    shape: tuple[Extent, Extent] | str = field(default=(None, None), kw_only=True)

    def __post_init__(self) -> None:
        _lists_to_tuples(self)

    @property
    def sizes(self) -> tuple[Extent, Extent]:
        return (self.shape, self.shape) if isinstance(self.shape, str) else self.shape

    @property
    def wire_fields(self) -> tuple[Field, ...]:
        """The fields in tdata. Arrays leave `present` out: an empty list is a line of no beats."""
        return (PRESENT, *self.fields) if self.may_be_empty else tuple(self.fields)

    @property
    def data_bits(self) -> int:
        return -(-sum(item.format.bits for item in self.wire_fields) // 8) * 8


@dataclass(frozen=True)
class Memory:
    """A memory outside the core, held as an array [plane, y, x, field].

    Requests take effect in order, and each read gets one response, at any latency: `span` adjacent words,
    from x rightwards. Every word of it must lie in the memory. These two streams have no tuser or tlast.
    """

    name: str
    meaning: str
    word: tuple[Field, ...]
    span: int
    request: Stream  # x and y, then `plane` if there are several, then `write` and a word if writable
    response: Stream
    writable: bool = False


@dataclass(frozen=True)
class Ports:
    """Registers are `cfg_NAME` ports, latched with the first beat of the job's first input stream."""

    registers: Sequence[Field]
    inputs: Sequence[Stream]
    outputs: Sequence[Stream]
    memories: Sequence[Memory] = ()
    traces: Sequence[Stream] = ()  # intermediate values that vectors carry; not ports
    requires: Mapping[str, str] = field(default_factory=dict, kw_only=True)  # conditions on registers, and their words

    def __post_init__(self) -> None:
        _lists_to_tuples(self)


@dataclass(frozen=True)
class Job:
    """One frame's stimulus. A writable memory is given with a case's first job only, and then persists."""

    registers: dict[str, int]
    inputs: dict[str, Ints]
    memories: dict[str, Ints] = field(default_factory=dict)


@dataclass(frozen=True)
class Result:
    """What a job must produce, with the contents of each writable memory after it."""

    outputs: dict[str, Ints]
    memories: dict[str, Ints] = field(default_factory=dict)
    traces: dict[str, Ints] = field(default_factory=dict)


Model = Callable[[Config, Job, Result | None], Result]


@dataclass(frozen=True, kw_only=True)
class RealSize:
    """What a block's real-size cases are made of, besides its random jobs."""

    frame_jobs: Callable[[Config, np.random.Generator, tuple[int, int]], list[Job]] | None = None  # of (width, height)
    list_jobs: Callable[[Config, np.random.Generator, int], list[Job]] | None = None  # with lists of that length
    steady: bool = False  # a full frame is run with no stalls, as each pass takes many seconds
    whole_job: str = ""  # the coverage bin of a job that goes through every stage


@dataclass(frozen=True)
class Block:
    """`model` also gets the result of the job before, or None after a reset.

    It may assume that the job fits the ports, and raises InputError for any other unfit stimulus.
    """

    name: str
    summary: str
    ports: Callable[[Config], Ports]
    model: Model
    _: KW_ONLY
    has_core: bool = True
    float_model: Model | None = None
    corner_cases: "Callable[[Config], Iterable[Case]] | None" = None
    random_jobs: Callable[[Config, np.random.Generator], list[Job]] | None = None  # without it, they are drawn
    coverage_bins: Callable[[Config, Job, Result], dict[str, bool]] | None = None
    real_size: RealSize | None = None
