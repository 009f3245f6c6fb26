"""A case's manifest.json. Stored sets are users' data: every release must go on reading every earlier format."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from refmodel.config.bounds import refuse_overflow
from refmodel.config.extension import STOCK_KEYS, extended, values_of
from refmodel.config.settings import SETTINGS, Config
from refmodel.config.text import read_text
from refmodel.errors import InputError
from refmodel.golden.expected import Golden
from refmodel.golden.packing import offsets
from refmodel.golden.plugins.provenance import made_with, stored_block
from refmodel.golden.streams import Block
from refmodel.golden.tables import Table, tables_of

FORMAT = 1
MANIFEST = "manifest.json"
RESTORE = "Restore it, or write the set again"


@dataclass(frozen=True)
class Manifest:
    path: Path
    block: Block
    config: Config
    name: str
    catches: str
    source: dict[str, object]
    frames: int
    words: dict[str, int]  # by file, as are the hashes
    hashes: dict[str, str]

    @property
    def folder(self) -> Path:
        return self.path.parent

    @property
    def total_words(self) -> int:
        return sum(self.words.values())


def _formats(table: Table) -> dict[str, str]:
    fields = table.stream.wire_fields
    return {item.name: f"{item.format} at bit {lsb}" for item, lsb in zip(fields, offsets(fields), strict=False)}


def manifest_text(golden: Golden, hashes: Mapping[str, str]) -> str:
    files = {
        table.file: {
            "role": table.role,
            "bits": table.bits,
            "fields": _formats(table),
            "words": golden.word_count(name),
            "sha256": hashes[table.file],
        }
        for name, table in golden.tables.items()
    }
    case = golden.case
    heading = {"format": FORMAT, "block": golden.block.name, "case": case.name, "catches": case.catches}
    body = {"source": case.source, "frames": len(case.jobs), "files": files}
    return json.dumps(heading | body | made_with(golden), indent=1) + "\n"


def _entry(record: object, key: str, kind: type) -> Any:
    if not isinstance(record, dict) or type(record.get(key)) is not kind:
        raise InputError(f"`{key}` is missing or damaged. Restore the file, or write the set again")
    return record[key]


def config_of(stored: dict[str, Any]) -> Config:
    """A key that was added after the set was written takes its default, which must keep the earlier bits."""
    if unknown := sorted(stored.keys() - SETTINGS.keys()):
        raise InputError(f"this release has no setting {unknown[0]!r}: upgrade refmodel, or write the set again")
    config = Config(**stored) if stored.keys() <= set(STOCK_KEYS) else extended(Config(), **stored)
    refuse_overflow(config)
    return config


def require_formats(table: Table, stored: Mapping[str, object], whose: str) -> None:
    wanted = _formats(table)
    for name in (*wanted, *stored):
        if stored.get(name) != wanted.get(name):
            found = f"field `{name}` of {table.file} is {stored.get(name, 'absent')}"
            raise InputError(f"{found}, but {wanted.get(name, 'absent')} in {whose}")


def _parse(path: Path, record: Any) -> Manifest:
    if not 1 <= (version := _entry(record, "format", int)) <= FORMAT:
        raise InputError(f"it has format {version}, and this release reads up to {FORMAT}: upgrade refmodel")
    block = stored_block(_entry(record, "block", str), record.get("plugins", []))
    config = config_of(_entry(record, "config", dict))
    files, words, hashes = _entry(record, "files", dict), {}, {}
    for table in tables_of(block.ports(config)).values():
        entry = _entry(files, table.file, dict)
        require_formats(table, _entry(entry, "fields", dict), "the manifest's own configuration. Restore the file")
        words[table.file], hashes[table.file] = _entry(entry, "words", int), _entry(entry, "sha256", str)
    if (frames := _entry(record, "frames", int)) < 1:
        raise InputError("`frames` must be at least 1. Restore the file")
    name, catches, source = _entry(record, "case", str), _entry(record, "catches", str), _entry(record, "source", dict)
    return Manifest(path, block, config, name, catches, source, frames, words, hashes)


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(f"{path} is missing: name a case's folder, DIR/BLOCK/CASE, or write the set again")
    try:
        return _parse(path, json.loads(read_text(path)))
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON ({error}): restore it, or write the set again") from None


def config_conflict(stored: Config, config: Config) -> tuple[str, str] | None:
    """The first built-in setting in which a stored case differs from a core, and what to do about it."""
    built = (key for key in values_of(stored) if SETTINGS[key].built_in)
    if not (changed := [key for key in built if getattr(stored, key) != getattr(config, key)]):
        return None
    options = " ".join(f"--set {key}={getattr(stored, key)}" for key in changed)
    return changed[0], f"Use {options}, or write the set again"


class Uniformity:
    """The cases in one block's folder run on one core, so they must agree in every built-in setting."""

    def __init__(self) -> None:
        self._first: dict[Path, tuple[Path, Config]] = {}

    def require(self, case: Path, config: Config) -> None:
        first, wanted = self._first.setdefault(case.parent, (case, config))
        if conflict := config_conflict(config, wanted):
            key = conflict[0]
            raise InputError(
                f"{case.parent} mixes configurations: {case.name} has {key} = {getattr(config, key)}, and"
                f" {first.name} has {getattr(wanted, key)}. Write the set again"
            )


def require_config(manifest: Manifest, config: Config) -> None:
    """Refuse a case that was made for another configuration than a core's, naming a field if one differs."""
    if not (conflict := config_conflict(manifest.config, config)):
        return
    (key, advice), stored = conflict, tables_of(manifest.block.ports(manifest.config))
    try:
        for name, table in tables_of(manifest.block.ports(config)).items():
            require_formats(table, _formats(stored[name]), "this configuration")
    except InputError as error:
        raise InputError(f"{manifest.path}: {error}. {advice}") from None
    raise InputError(f"{manifest.path} was made for another {key}. {advice}")
