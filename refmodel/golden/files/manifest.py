"""A case's manifest.json. Stored sets are users' data: every release must go on reading every earlier format."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from refmodel.config.bounds import refuse_overflow
from refmodel.config.extension import STOCK_KEYS, extended, values_of
from refmodel.config.settings import SETTINGS, Config
from refmodel.errors import InputError
from refmodel.golden.expected import Golden
from refmodel.golden.files.contents import Contents, entry, listed, read_record, record_text
from refmodel.golden.packing import offsets
from refmodel.golden.plugins.provenance import made_with, stored_block
from refmodel.golden.streams import Block
from refmodel.golden.tables import Table, tables_of


@dataclass(frozen=True)
class Manifest(Contents):
    block: Block
    frames: int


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
    body = {"source": case.source, "frames": len(case.jobs), "files": files}
    return record_text(golden.block.name, case.name, case.catches, body | made_with(golden))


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
    block = stored_block(entry(record, "block", str), record.get("plugins", []))
    config = config_of(entry(record, "config", dict))
    tables = {table.file: table for table in tables_of(block.ports(config)).values()}
    words, hashes = listed(record, tables)
    for file, table in tables.items():
        fields = entry(record["files"][file], "fields", dict)
        require_formats(table, fields, "the manifest's own configuration. Restore the file")
    if (frames := entry(record, "frames", int)) < 1:
        raise InputError("`frames` must be at least 1. Restore the file")
    name, catches, source = entry(record, "case", str), entry(record, "catches", str), entry(record, "source", dict)
    return Manifest(path, config, name, catches, source, words, hashes, block, frames)


def read_manifest(folder: Path) -> Manifest:
    return read_record(folder, _parse)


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


def require_config(case: Contents, config: Config) -> None:
    """Refuse a case that was made for another configuration than a core's, naming a field if one differs."""
    if not (conflict := config_conflict(case.config, config)):
        return
    key, advice = conflict
    if isinstance(case, Manifest):
        stored = tables_of(case.block.ports(case.config))
        try:
            for name, table in tables_of(case.block.ports(config)).items():
                require_formats(table, _formats(stored[name]), "this configuration")
        except InputError as error:
            raise InputError(f"{case.path}: {error}. {advice}") from None
    raise InputError(f"{case.path} was made for another {key}. {advice}")
