"""Vector sets on disk: DIR/BLOCK/CASE/, with a hex file for each table and a manifest."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import chain
from pathlib import Path

from refmodel.arrays import Ints
from refmodel.config.settings import Config
from refmodel.config.text import known_name
from refmodel.errors import InputError
from refmodel.golden.case import Case
from refmodel.golden.catalog import CHIP
from refmodel.golden.expected import Golden
from refmodel.golden.files.contents import MANIFEST, entry, read_record, require_intact, write_hashed
from refmodel.golden.files.hextext import read_hex, to_hex
from refmodel.golden.files.manifest import Manifest, manifest_text, read_manifest, require_config
from refmodel.golden.packing import PackedWords, offsets
from refmodel.golden.streams import Job, Result
from refmodel.golden.tables import Role, Table, tables_of

_INPUT_HEADING = re.compile(rb"// \d+ words of \d+ bits: \w+ input ")


def _header(golden: Golden, table: Table) -> bytes:
    fields = table.stream.wire_fields
    rows = [
        (lsb, item.format.bits, f"{item.name} {item.format}")
        for item, lsb in zip(fields, offsets(fields), strict=False)
    ]
    if table.role != "registers":
        rows += [(table.bits - 2, 1, "tlast"), (table.bits - 1, 1, "tuser")]
    title = f"{golden.block.name} {table.role} {table.stream.name}"
    lines = [f"{golden.word_count(table.name)} words of {table.bits} bits: {title}"]
    lines += [f"[{lsb + bits - 1}:{lsb}] {label}" for lsb, bits, label in rows]
    return "".join(f"// {line}\n" for line in lines).encode()


def case_bytes(golden: Golden) -> int:
    """The size of all a case's files."""
    tables = golden.tables.values()
    manifest = manifest_text(golden, {table.file: hashlib.sha256().hexdigest() for table in tables})
    return golden.hex_bytes + len(manifest) + sum(len(_header(golden, table)) for table in tables)


def write_case(folder: Path, golden: Golden) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    hashes = {}
    for name, table in golden.tables.items():
        words = (to_hex(table.encode(array), table.bits) for array in golden.arrays(name))
        hashes[table.file] = write_hashed(folder / table.file, chain([_header(golden, table)], words))
    (folder / MANIFEST).write_bytes(manifest_text(golden, hashes).encode())


def verify_case(folder: Path, config: Config | None = None) -> Manifest:
    """The manifest of a case whose files are intact, and that suits a core built for `config`."""
    manifest = read_manifest(folder)
    if config:
        require_config(manifest, config)
    require_intact(manifest)
    return manifest


def read_words(path: Path, table: Table) -> PackedWords:
    words, unknown = read_hex(path, table.bits)
    if unknown.any():
        raise InputError(f"{path}: word {unknown.any(axis=1).argmax()} holds X or Z; give every bit a value")
    return words


def decode_file(path: Path, table: Table, words: PackedWords) -> list[Ints]:
    try:
        return table.decode(words)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _of_job(arrays: Mapping[Table, list[Ints]], role: Role, number: int) -> dict[str, Ints]:
    return {t.stream.name: each[number] for t, each in arrays.items() if t.role == role and number < len(each)}


def jobs_from(folder: Path, arrays: Mapping[Table, list[Ints]], frames: int, once: Iterable[str]) -> list[Job]:
    """Jobs from decoded tables. The memories named in `once` are writable, and so are stored only once."""
    for table, each in arrays.items():
        if len(each) != (wanted := 1 if table.planes and table.stream.name in once else frames):
            raise InputError(f"{folder / table.file} holds {len(each)} frames, where {wanted} are needed")
    names = [item.name for table in arrays if table.role == "registers" for item in table.stream.fields]
    jobs = []
    for number in range(frames):
        values = [int(value) for array in _of_job(arrays, "registers", number).values() for value in array.ravel()]
        registers = dict(zip(names, values, strict=True))
        jobs.append(Job(registers, _of_job(arrays, "input", number), _of_job(arrays, "memory", number)))
    return jobs


def read_case(folder: Path, config: Config | None = None) -> Golden:
    """A verified case, with its results as stored. Only the last result has the memories' contents."""
    manifest = verify_case(folder, config)
    ports, frames = manifest.block.ports(manifest.config), manifest.frames
    arrays = {
        table: decode_file(folder / table.file, table, read_words(folder / table.file, table))
        for table in tables_of(ports).values()
    }
    jobs = jobs_from(folder, arrays, frames, [memory.name for memory in ports.memories if memory.writable])
    results = [Result(_of_job(arrays, "output", n), {}, _of_job(arrays, "trace", n)) for n in range(frames)]
    results[-1].memories.update(_of_job(arrays, "final", 0))
    return Golden(
        manifest.block,
        manifest.config,
        Case(folder.resolve().name, manifest.catches, jobs, source=manifest.source),
        results,
    )


def _is_stimulus(file: Path) -> bool:
    if file.name == "steps.hex":  # the chip's, which has no heading
        return True
    with suppress(OSError), file.open("rb") as opened:
        return bool(_INPUT_HEADING.match(opened.read(200)))
    return False


def _is_case(folder: Path) -> bool:
    """One that has lost its manifest is still a case, to be refused by name. A folder of dumps is none."""
    if folder.name.startswith(".") or (folder.parent / MANIFEST).exists():
        return False
    return (folder / MANIFEST).exists() or any(map(_is_stimulus, folder.glob("[!.]*.hex")))


def _block_of(folder: Path, otherwise: str) -> str:
    """A case whose manifest cannot be read is refused later, by name."""
    with suppress(InputError):
        return str(read_record(folder, lambda _, record: entry(record, "block", str)))
    return otherwise


def case_folders(root: Path, block: str | None = None, name: str | None = None) -> list[Path]:
    """The cases in a set, in one block's folder, or in a case's own; only `block`'s, or only `name`, if given."""
    if not root.is_dir():
        raise InputError(f"{root} is not a folder: name a vector set, as `refmodel vectors -o DIR` writes")
    base = root / block if block and (root / block).is_dir() else root
    found = [base] if (base / MANIFEST).exists() else sorted(filter(_is_case, [*base.glob("*/"), *base.glob("*/*/")]))
    found = [folder for folder in found if not folder.parent.name.startswith(".refmodel-")]
    found = [folder for folder in found if block == CHIP or folder.parent.name != CHIP]  # unless it is asked for
    if block:
        blocks = {folder: _block_of(folder, block) for folder in found}
        if stray := [folder for folder in found if base != root and blocks[folder] != block]:
            raise InputError(f"{stray[0] / MANIFEST} is a case for {blocks[stray[0]]}, not {block}: move it")
        found = [folder for folder in found if blocks[folder] == block]
    if not found:
        command = "refmodel vectors --block chip" if block == CHIP else "refmodel vectors"
        raise InputError(f"{root} holds no vectors{f' for {block}' if block else ''}: write them with `{command}`")
    if name is None:
        return found
    spelling = known_name(name, (folder.name for folder in found), "case")
    return [folder for folder in found if folder.name == spelling]
