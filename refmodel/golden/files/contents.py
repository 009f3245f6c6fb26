"""What every stored case has, a block's or the chip's: hex files, and a manifest with their counts and hashes."""

import hashlib
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from refmodel.config.settings import Config
from refmodel.config.text import read_text
from refmodel.errors import InputError

FORMAT = 1
MANIFEST = "manifest.json"
RESTORE = "Restore it, or write the set again"
_Parsed = TypeVar("_Parsed")


@dataclass(frozen=True)
class Contents:
    path: Path  # of the manifest
    config: Config
    name: str
    catches: str
    source: dict[str, object]
    words: dict[str, int]  # by file, as are the hashes
    hashes: dict[str, str]

    @property
    def folder(self) -> Path:
        return self.path.parent

    @property
    def total_words(self) -> int:
        return sum(self.words.values())


def entry(record: object, key: str, kind: type) -> Any:
    if not isinstance(record, dict) or type(record.get(key)) is not kind:
        raise InputError(f"`{key}` is missing or damaged. Restore the file, or write the set again")
    return record[key]


def listed(record: object, files: Iterable[str]) -> tuple[dict[str, int], dict[str, str]]:
    """The words and the hash of each of these files."""
    entries = {file: entry(entry(record, "files", dict), file, dict) for file in files}
    words = {file: entry(each, "words", int) for file, each in entries.items()}
    return words, {file: entry(each, "sha256", str) for file, each in entries.items()}


def read_record(folder: Path, parse: Callable[[Path, Any], _Parsed]) -> _Parsed:
    """What `parse` makes of a case's manifest. Any complaint of its is given the manifest's path."""
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(f"{path} is missing: name a case's folder, DIR/BLOCK/CASE, or write the set again")
    try:
        record = json.loads(read_text(path))
        if not 1 <= (version := entry(record, "format", int)) <= FORMAT:
            raise InputError(f"it has format {version}, and this release reads up to {FORMAT}: upgrade refmodel")
        return parse(path, record)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON ({error}): restore it, or write the set again") from None


def record_text(block: str, name: str, catches: str, body: dict[str, object]) -> str:
    return json.dumps({"format": FORMAT, "block": block, "case": name, "catches": catches} | body, indent=1) + "\n"


def write_hashed(path: Path, parts: Iterable[Any]) -> str:
    """Writes buffers one after another, and returns the file's hash."""
    digest = hashlib.sha256()
    with path.open("wb") as file:
        for part in parts:
            digest.update(part)
            file.write(part)
    return digest.hexdigest()


def require_intact(contents: Contents) -> None:
    for file, digest in contents.hashes.items():
        if not (path := contents.folder / file).is_file():
            raise InputError(f"{path} is missing. {RESTORE}")
        # A checkout on Windows may change line ends, which changes no word.
        data = path.read_bytes().replace(b"\r\n", b"\n")
        count, wanted = data.count(b"\n") - data.count(b"//"), contents.words[file]
        if count != wanted:
            raise InputError(f"{path} has {max(count, 0)} whole words, but {MANIFEST} lists {wanted}. {RESTORE}")
        if hashlib.sha256(data).hexdigest() != digest:
            raise InputError(f"{path} has changed since it was written: {MANIFEST} has another hash. {RESTORE}")
