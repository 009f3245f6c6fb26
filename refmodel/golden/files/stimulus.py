"""A user's own stimulus files as a case."""

import re
from collections.abc import Mapping
from pathlib import Path

from refmodel.arrays import Ints
from refmodel.config.settings import SETTINGS, Config
from refmodel.config.text import known_name, read_text
from refmodel.errors import InputError
from refmodel.golden.case import Case
from refmodel.golden.files.hextext import looks_decimal
from refmodel.golden.files.manifest import require_formats
from refmodel.golden.files.stored import decode_file, jobs_from, read_words
from refmodel.golden.packing import TLAST, TUSER, PackedWords
from refmodel.golden.shapes import sizes_allowed
from refmodel.golden.streams import Block, Job, Ports, Stream
from refmodel.golden.tables import Table, tables_of
from refmodel.progress import warn

_FIELD_COMMENT = re.compile(r"^// \[\d+:(\d+)\] (\w+) (fxp-\S+)", re.MULTILINE)


def _read(path: Path, table: Table) -> PackedWords:
    if not path.is_file():
        raise InputError(f"{path} is missing: it must hold {table.stream.name}, {table.bits} bits a word")
    if stated := {name: f"{fmt} at bit {lsb}" for lsb, name, fmt in _FIELD_COMMENT.findall(read_text(path))}:
        try:
            require_formats(table, stated, "this configuration")
        except InputError as error:
            raise InputError(f"{path}: by its comments, {error}. Give --config or --set to match") from None
    elif looks_decimal(path):
        warn(f"{path} has only the digits 0 to 9, and is read as hexadecimal: if it is decimal, convert it first")
    if not len(words := read_words(path, table)):
        raise InputError(f"{path} holds no words: give one in hexadecimal on each line")
    return words


def _fixed_shapes(
    stream: Stream, frames: list[dict[str, int]], earlier: Mapping[str, list[Ints]]
) -> list[tuple[int, int]]:
    """Each frame's, if the registers and the earlier inputs fix it."""
    shapes = []
    for number in range(max([len(frames), *map(len, earlier.values())])):
        inputs = {name: each[number % len(each)] for name, each in earlier.items()}
        try:
            lines, beats = (sizes_allowed(stream, axis, frames[number % len(frames)], inputs) for axis in (0, 1))
        except KeyError:  # a register that is left to follow from the stimulus
            return []
        if len(lines) != 1 or len(beats) != 1:
            return []
        shapes.append((lines[0], max(beats[0], 1)))
    return shapes


def _add_framing(path: Path, words: PackedWords, shapes: list[tuple[int, int]]) -> None:
    """Words of tdata alone are jobs of these shapes, or with none a single line."""
    if len(shapes) == 1 and len(words) % (area := max(shapes[0][0] * shapes[0][1], 1)) == 0:
        shapes *= len(words) // area
    shapes, start = shapes or [(1, len(words))], 0
    if (wanted := sum(height * width for height, width in shapes)) != len(words):
        raise InputError(f"{path} has {len(words)} words and no tuser or tlast, but the registers call for {wanted}")
    for height, width in shapes:
        words[start + width - 1 : start + height * width : width, -1] |= TLAST
        words[start, -1] |= TUSER
        start += height * width


def _complete(ports: Ports, config: Config, job: Job, given: Mapping[str, int]) -> Job:
    """A register that nothing gives takes the frame's size, or the setting of its name."""
    height, width = next(iter(job.inputs.values())).shape[:2]
    defaults = {key: getattr(config, key) for key, setting in SETTINGS.items() if setting.kind == "register"}
    defaults |= {} if ports.memories else {"width": width, "height": height}
    known = defaults | dict(given)
    if missing := [item.name for item in ports.registers if item.name not in known]:
        raise InputError(f"there is no cfg.hex, so give --register NAME=VALUE for {', '.join(missing)}")
    return Job({item.name: known[item.name] for item in ports.registers}, job.inputs, job.memories)


def read_stimulus(folder: Path, block: Block, config: Config, name: str, registers: Mapping[str, int]) -> Case:
    """`registers` override cfg.hex in every frame. A cfg.hex of one word serves every frame."""
    ports = block.ports(config)
    tables, names = tables_of(ports), [item.name for item in ports.registers]
    given = {known_name(key, names, "register"): value for key, value in registers.items()}
    frames = [given]
    if (table := tables.get("cfg")) and (path := folder / table.file).exists():
        stored = decode_file(path, table, _read(path, table))
        frames = [dict(zip(names, values.ravel().tolist(), strict=True)) | given for values in stored]

    arrays: dict[Table, list[Ints]] = {}
    for table in tables.values():
        if table.role in ("input", "memory"):
            words = _read(path := folder / table.file, table)
            if not words[:, -1].any() and not ports.memories:
                earlier = {each.stream.name: jobs for each, jobs in arrays.items()}
                _add_framing(path, words, _fixed_shapes(table.stream, frames, earlier))
            arrays[table] = decode_file(path, table, words)
    count = len(next(iter(arrays.values())))
    if len(frames) not in (1, count):
        raise InputError(f"{folder / 'cfg.hex'} has {len(frames)} words, but the stimulus has {count} frames")
    jobs = jobs_from(folder, arrays, count, [memory.name for memory in ports.memories if memory.writable])
    jobs = [_complete(ports, config, job, frames[number % len(frames)]) for number, job in enumerate(jobs)]
    return Case(name, "what its author chose", jobs, source={"kind": "stimulus"})
