"""System vectors on disk: DIR/chip/CASE/, with steps.hex, before.hex, after.hex and a manifest."""

import hashlib
import json
from dataclasses import asdict
from pathlib import Path

import numpy as np

from refmodel.config.text import known_name, read_text
from refmodel.errors import InputError
from refmodel.golden.catalog import CHIP
from refmodel.golden.files.hextext import read_hex, to_hex
from refmodel.golden.files.manifest import FORMAT, MANIFEST, RESTORE, config_of
from refmodel.golden.packing import from_ints, to_ints
from refmodel.system.case import SystemCase
from refmodel.system.registers import BEAT, WORD
from refmodel.system.script import STEP_BITS, Action, Script, Step

_BITS = {"steps.hex": STEP_BITS, "before.hex": 8 * BEAT, "after.hex": 8 * BEAT}


def _texts(case: SystemCase) -> dict[str, bytes]:
    steps = (step.action << 44 | step.refused << 40 | step.offset << 32 | step.word for step in case.steps)
    words = from_ints(steps, _BITS["steps.hex"]), case.before.reshape(-1, BEAT), case.after.reshape(-1, BEAT)
    return {name: bytes(to_hex(each, bits)) for (name, bits), each in zip(_BITS.items(), words, strict=True)}


def write_case(folder: Path, case: SystemCase) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    texts, files = _texts(case), {}
    for name, text in texts.items():
        (folder / name).write_bytes(text)
        files[name] = {"bits": _BITS[name], "words": text.count(b"\n"), "sha256": hashlib.sha256(text).hexdigest()}
    manifest = {"format": FORMAT, "block": CHIP, "case": case.name, "catches": case.catches, "files": files}
    (folder / MANIFEST).write_text(json.dumps(manifest | {"config": asdict(case.config)}, indent=1) + "\n", "utf-8")


def read_case(folder: Path) -> SystemCase:
    """A case whose files are intact."""
    try:
        manifest = json.loads(read_text(folder / MANIFEST))
        if manifest["block"] != CHIP or manifest["format"] > FORMAT:
            raise InputError(f"it is not a case for the chip, of format {FORMAT} or earlier")
        config, catches = config_of(manifest["config"]), str(manifest["catches"])
        hashes = {name: manifest["files"][name]["sha256"] for name in _BITS}
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{folder / MANIFEST} cannot be read ({error}). {RESTORE}") from None
    for name, digest in hashes.items():
        path = folder / name
        if not path.is_file() or hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest() != digest:
            raise InputError(f"{path} is missing, or has changed since it was written. {RESTORE}")
    words, before, after = (read_hex(folder / name, bits)[0] for name, bits in _BITS.items())
    steps = [Step(Action(n >> 44), bool(n >> 40 & 1), n >> 32 & 0xFF, n & WORD) for n in to_ints(words)]
    return SystemCase(folder.resolve().name, catches, config, steps, before.ravel(), after.ravel())


def case_folders(root: Path, name: str | None = None) -> list[Path]:
    """The chip's cases in a set, in its own folder, or in a case's own; only `name`, if given."""
    base = root / CHIP if (root / CHIP).is_dir() else root
    found = [path.parent for path in sorted([*base.glob("steps.hex"), *base.glob("[!.]*/steps.hex")])]
    if base != root:
        found = sorted(base.glob("[!.]*/"))
    if not found:
        raise InputError(f"{root} holds no vectors for the chip: write them with `refmodel vectors --block chip`")
    spelling = name and known_name(name, (folder.name for folder in found), "case")
    return [folder for folder in found if spelling in (None, folder.name)]


def require_reproduced(case: SystemCase, folder: Path) -> None:
    """Refuse a case whose expected values are not what the model makes of its steps."""
    script = Script(case.config, case.before)
    for number, step in enumerate(case.steps):
        script.replay(step)
        if script.steps[-1] != step:
            raise InputError(f"{folder / 'steps.hex'}: step {number} expects what the model does not give")
    if not np.array_equal(script.memory, case.after):
        raise InputError(f"{folder / 'after.hex'} is not what the model computes from the steps")
