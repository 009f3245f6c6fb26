"""Functional coverage, worked out from the data of some cases: sizes, coverage bins, and the bits of every field."""

from collections.abc import Iterator

import numpy as np

from refmodel.arrays import Ints
from refmodel.config.settings import Config
from refmodel.golden.expected import Golden
from refmodel.golden.packing import limits
from refmodel.golden.real_size.suite import FULL_FRAME, MANY_JOBS, largest_frame, real_beats
from refmodel.golden.streams import Block, Field
from refmodel.golden.suite import coverage_bins
from refmodel.golden.tables import tables_of

_SIDES = {"width", "height"}


def _spans(mask: int) -> str:
    """The bits that are set, as in "12:7,3"."""
    spans = []
    while mask:
        high = mask.bit_length() - 1
        low = (~mask & (1 << high) - 1).bit_length()
        spans.append(f"{high}:{low}" if high > low else str(high))
        mask &= (1 << low) - 1
    return ",".join(spans)


def _free_bits(item: Field) -> int:
    """Those that differ between some two legal values."""
    return (1 << ((item.allowed[0] ^ item.allowed[-1]).bit_length() if item.allowed else item.format.bits)) - 1


class FunctionalCoverage:
    def __init__(self, block: Block, config: Config) -> None:
        self._block, self._config, self._ports = block, config, block.ports(config)
        self._tables = {name: table for name, table in tables_of(self._ports).items() if table.role != "trace"}
        self._ones = {name: np.zeros(len(table.stream.fields), np.int64) for name, table in self._tables.items()}
        self._zeros = {name: ones.copy() for name, ones in self._ones.items()}
        self._beats = dict.fromkeys(self._tables, 0)  # the most in a job
        self._frames: set[tuple[int, int]] = set()
        self._bins: dict[str, bool] = {}
        self.jobs_in_a_row = 0

    def add(self, golden: Golden) -> None:
        jobs = golden.case.jobs
        self.jobs_in_a_row = max(self.jobs_in_a_row, len(jobs))
        self._frames |= {
            (job.registers["width"], job.registers["height"]) for job in jobs if job.registers.keys() >= _SIDES
        }
        for name, reached in coverage_bins(golden).items():
            self._bins[name] = self._bins.get(name, False) or reached
        for name in self._tables:
            for array in golden.arrays(name):
                self._add_array(name, array.reshape(-1, array.shape[-1]))

    def _add_array(self, name: str, beats: Ints) -> None:
        self._beats[name] = max(self._beats[name], len(beats))
        self._ones[name] |= np.bitwise_or.reduce(beats)
        self._zeros[name] |= ~np.bitwise_and.reduce(beats)

    def _largest(self) -> tuple[int, int]:
        return max(self._frames, key=lambda size: (size[0] * size[1], size))

    def sizes_run(self) -> Iterator[str]:
        if self._frames:
            most = {item.name: limits(item)[1] for item in self._ports.registers}
            (width, height), (widest, tallest) = self._largest(), map(max, zip(*self._frames, strict=True))
            yield f"frames of up to {width}x{height}, of the {most['width']}x{most['height']} that the registers allow"
            yield f"widths of up to {widest} and heights of up to {tallest}"
        yield from (f"up to {self._beats[each.name]} beats of `{each.name}` in a job" for each in self._ports.inputs)
        yield f"up to {self.jobs_in_a_row} jobs in a row"

    def sizes_missed(self) -> Iterator[str]:
        most = {item.name: limits(item)[1] for item in self._ports.registers}
        if self._frames:
            width = min(FULL_FRAME[0], most["width"], self._config.max_side)
            height = min(FULL_FRAME[1], most["height"], self._config.max_side)
            largest = self._largest()
            if not any(size[0] >= width and size[1] >= height for size in self._frames):
                yield f"a frame of {width}x{height} (the largest is {largest[0]}x{largest[1]})"
            elif (legal := largest_frame(self._block, self._config)) and legal not in self._frames:
                yield f"a frame of {legal[0]}x{legal[1]} (the largest is {largest[0]}x{largest[1]})"
        streams = (*self._ports.inputs, *self._ports.outputs)
        wanted = {stream.name: self._config.max_points for stream in streams if stream.may_be_empty}
        wanted.setdefault(streams[0].name, real_beats(self._block, self._config))
        for name, beats in wanted.items():
            if self._beats[name] < beats:
                yield f"{beats} beats of `{name}` in a job (the most is {self._beats[name]})"
        if self.jobs_in_a_row < MANY_JOBS:
            yield f"{MANY_JOBS} jobs in a row (the most is {self.jobs_in_a_row})"

    def bins_missed(self) -> list[str]:
        return [name for name, reached in self._bins.items() if not reached]

    def bits_missed(self) -> Iterator[str]:
        """Of each field, the bits that were never 0 or never 1."""
        for name, table in self._tables.items():
            for item, toggled in zip(table.stream.fields, (self._ones[name] & self._zeros[name]).tolist(), strict=True):
                if stuck := _free_bits(item) & ~toggled:
                    yield f"{name}.{item.name}[{_spans(stuck)}]"
