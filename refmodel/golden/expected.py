"""A case with the results that it must give."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from refmodel.arrays import Ints
from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.golden.case import Case
from refmodel.golden.packing import PackedWords, limits, require_fit
from refmodel.golden.shapes import require_conditions, require_shape
from refmodel.golden.streams import Block, Job, Ports, Result, Stream
from refmodel.golden.tables import Table, tables_of


@dataclass(frozen=True)
class Golden:
    block: Block
    config: Config
    case: Case
    results: list[Result]

    @cached_property
    def ports(self) -> Ports:
        return self.block.ports(self.config)

    @cached_property
    def tables(self) -> dict[str, Table]:
        return tables_of(self.ports)

    def arrays(self, name: str) -> list[Ints]:
        """What a table holds: an array for each job, or just one for a writable memory."""
        table, jobs = self.tables[name], self.case.jobs
        key = table.stream.name
        match table.role:
            case "registers":
                return [np.array([[[job.registers[item.name] for item in table.stream.fields]]]) for job in jobs]
            case "input":
                return [job.inputs[key] for job in jobs]
            case "memory":
                return [job.memories[key] for job in jobs if key in job.memories]
            case "output":
                return [result.outputs[key] for result in self.results]
            case "final":
                return [self.results[-1].memories[key]]
            case "trace":
                return [result.traces[key] for result in self.results]

    def words(self, name: str) -> PackedWords:
        return np.concatenate([self.tables[name].encode(array) for array in self.arrays(name)])

    def word_count(self, name: str) -> int:
        return sum(map(self.tables[name].word_count, self.arrays(name)))

    @property
    def hex_bytes(self) -> int:
        return sum(self.word_count(name) * table.line_bytes for name, table in self.tables.items())


def _require_names(what: str, given: dict[str, object], wanted: list[str]) -> None:
    if set(given) != set(wanted):
        raise InputError(f"the {what} must be [{', '.join(wanted)}], not [{', '.join(map(str, given))}]")


def _require_array(stream: Stream, array: Ints, axes: tuple[str, ...]) -> None:
    shaped = array.ndim == len(axes) + 1 and array.shape[-1] == len(stream.fields) and array.dtype == np.int64
    if not shaped or not len(array) or not (array.size or stream.may_be_empty):
        wanted = f"int64 [{', '.join(axes)}, {len(stream.fields)} fields], and not empty"
        raise InputError(f"{stream.name} must be {wanted}; it is {array.dtype} {list(array.shape)}")
    try:
        require_fit(stream.fields, array.reshape(-1, len(stream.fields)))
    except InputError as error:
        raise InputError(f"{stream.name}: {error}") from None


def require_job(ports: Ports, job: Job, *, is_first: bool) -> None:
    memories = [memory for memory in ports.memories if is_first or not memory.writable]
    _require_names("registers", {**job.registers}, [item.name for item in ports.registers])
    _require_names("inputs", {**job.inputs}, [stream.name for stream in ports.inputs])
    _require_names("memories", {**job.memories}, [memory.name for memory in memories])
    for item in ports.registers:
        (least, most), value = limits(item), job.registers[item.name]
        if not least <= value <= most:
            raise InputError(f"register {item.name} is {value}; it must be {least} to {most}")
    require_conditions(ports, job.registers)
    for stream in ports.inputs:
        _require_array(stream, job.inputs[stream.name], ("line", "beat"))
        require_shape(stream, job.inputs[stream.name], job)
    for memory in memories:
        _require_array(Stream(memory.name, "", memory.word), job.memories[memory.name], ("plane", "y", "x"))


def run_job(block: Block, config: Config, job: Job, previous: Result | None) -> Result:
    """The model's result, once the job is known to fit the block's ports."""
    require_job(block.ports(config), job, is_first=previous is None)
    return block.model(config, job, previous)


def results_of(block: Block, config: Config, case: Case) -> Iterator[Result]:
    result = None
    for number, job in enumerate(case.jobs):
        try:
            result = run_job(block, config, job, result)
        except InputError as error:
            raise type(error)(f"{block.name}, case {case.name}, frame {number}: {error}") from None
        yield result


def answer(block: Block, config: Config, case: Case) -> Golden:
    """Run the model through a case."""
    return Golden(block, config, case, list(results_of(block, config, case)))
