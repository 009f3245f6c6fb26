"""For benches of your own: a block as a scoreboard, and vector sets as fxpmath arrays."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple, SupportsInt

from fxpmath import Fxp

from refmodel.config import files
from refmodel.config.extension import extended
from refmodel.config.settings import Config
from refmodel.config.text import known_name
from refmodel.errors import InputError
from refmodel.golden.arguments import mapping_given, path_given, text_given, whole_given
from refmodel.golden.beats import Beats, array_of, raw_values
from refmodel.golden.catalog import block_named
from refmodel.golden.files.stored import case_folders, read_case
from refmodel.golden.packing import pack, to_ints
from refmodel.golden.plugins.registry import load_installed
from refmodel.golden.scoring.checker import Checker
from refmodel.golden.scoring.lanes import beats_in_last, transfer
from refmodel.golden.streams import Block, Job, Result, Stream
from refmodel.golden.tables import Table


class Frame(NamedTuple):
    """Inputs hold the memories too; outputs hold the traces, and a writable memory's contents afterwards."""

    registers: dict[str, int]
    inputs: dict[str, Beats]
    outputs: dict[str, Beats]


class StoredCase(NamedTuple):
    block: str
    name: str
    catches: str
    config: Config
    frames: list[Frame]


def _frame(tables: Mapping[str, Table], job: Job, result: Result) -> Frame:
    sides = (True, job.inputs | job.memories), (False, result.outputs | result.memories | result.traces)
    inputs, outputs = (
        {n: Beats(t, arrays[n]) for t in tables.values() if t.is_stimulus == side and (n := t.stream.name) in arrays}
        for side, arrays in sides
    )
    return Frame(job.registers, inputs, outputs)


def block_given(name: object) -> Block:
    load_installed()
    return block_named(text_given("the block", name))


def _source(given: object) -> str | Path:
    path = path_given("the configuration", given)
    return given if isinstance(given, str) else path  # only a string can name a preset


def load_config(source: str | Path = "default", **settings: object) -> Config:
    """A preset by name or a TOML file, with `settings` on top. Keys left out keep their defaults."""
    load_installed()
    return files.load_config(_source(source), **settings)


def load_case(folder: str | Path) -> StoredCase:
    """One case, DIR/BLOCK/CASE, once its hashes have been verified."""
    load_installed()
    golden = read_case(path_given("the case", folder))
    frames = [_frame(golden.tables, *pair) for pair in zip(golden.case.jobs, golden.results, strict=True)]
    return StoredCase(golden.block.name, golden.case.name, golden.case.catches, golden.config, frames)


def load_set(root: str | Path, block: str) -> dict[str, StoredCase]:
    """A block's cases, by name."""
    folders = case_folders(path_given("the set", root), block_given(block).name)
    return {folder.name: load_case(folder) for folder in folders}


def _tdata(stream: Stream, lanes: int, value: object) -> int:
    """An `Fxp` is the value of a stream's only field. With no fraction bits, it may be any stream's whole word."""
    is_one_field = lanes * len(stream.wire_fields) == 1
    if not isinstance(value, Fxp) or (value.n_frac == 0 and not is_one_field):
        return whole_given("tdata", value)
    if not is_one_field or value.size != 1:
        raise InputError(f"give one beat of {stream.name} as its packed tdata word, not as {value.dtype}")
    return to_ints(pack(stream.fields, raw_values(stream.fields[0], value).reshape(1, 1)))[0]


class Scoreboard:
    """Predicts a block's outputs frame by frame, and checks a core's beats against them in order."""

    def __init__(
        self,
        block: str,
        config: Config | str | Path = "default",
        lanes: int | Mapping[str, int] = 1,
        **settings: object,
    ) -> None:
        declared = block_given(block)
        if isinstance(config, Config):
            self.config = files.with_settings(extended(config), settings)
        else:
            self.config = files.load_config(_source(config), **settings)
        self._checker = Checker(declared, self.config, lanes)
        self.ports = self._checker.ports
        self._outputs = {stream.name: stream for stream in self.ports.outputs}

    def reset(self) -> None:
        """As the core's reset: forget the last result, a writable memory, and the beats still owed."""
        self._checker.reset()

    def _job(self, registers: Mapping[str, object], filled: Mapping[str, object], inputs: Mapping[str, object]) -> Job:
        fields = {item.name: item for item in self.ports.registers}
        tables = {t.stream.name: t for t in self._checker.tables.values() if t.role in ("input", "memory")}
        job = Job({}, {})
        for spelling, value in registers.items():
            name = known_name(spelling, fields, "register")
            raw = raw_values(fields[name], value) if isinstance(value, Fxp) else value
            job.registers[name] = whole_given(f"register {name}", raw)
        given = {known_name(spelling, tables, "input"): value for spelling, value in inputs.items()}
        in_last = {known_name(spelling, tables, "input"): count for spelling, count in filled.items()}
        for name, table in tables.items():  # in order, as a line's length may follow an earlier input's
            if name in given and table.planes:
                job.memories[name] = array_of(table, given[name])
            elif name in given:
                lanes = self._checker.lanes[name]
                count = in_last.get(name, beats_in_last(table.stream, lanes, job) or lanes)
                job.inputs[name] = array_of(
                    table, given[name], lanes, whole_given("filled", count, range(1, lanes + 1))
                )
        return job

    def predict(
        self, registers: Mapping[str, object] = {}, filled: Mapping[str, int] = {}, **inputs: object
    ) -> dict[str, Beats]:
        """One frame's outputs. Name each input and memory, with its values by field or its tdata words.

        Where an input has several lanes, `filled` says how many of them each line's last word fills.
        """
        job = self._job(mapping_given("registers", registers), mapping_given("filled", filled), inputs)
        return _frame(self._checker.tables, Job({}, {}), self._checker.predict(job)).outputs

    def check(
        self,
        stream: str,
        tdata: SupportsInt,
        tlast: SupportsInt | None = None,
        tuser: SupportsInt | None = None,
        filled: SupportsInt | None = None,
    ) -> None:
        """Raise AssertionError unless this is the stream's next transfer. What is left out is not checked."""
        name = known_name(text_given("the stream", stream), self._outputs, "output")
        output, lanes = self._outputs[name], self._checker.lanes[name]
        named = ("tlast", tlast), ("tuser", tuser), ("filled", filled)
        flags = (None if value is None else whole_given(what, value) for what, value in named)
        self._checker.check(name, transfer(output, lanes, _tdata(output, lanes, tdata), *flags))

    def finish(self) -> None:
        """Raise AssertionError if some predicted beat never came."""
        self._checker.finish()
