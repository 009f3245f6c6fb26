"""System vectors on disk: DIR/chip/CASE/, with steps.hex, before.hex, after.hex and a manifest."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from refmodel.config.extension import without_plugins
from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.golden.catalog import CHIP
from refmodel.golden.files.contents import (
    MANIFEST,
    Contents,
    entry,
    listed,
    read_record,
    record_text,
    require_intact,
    write_hashed,
)
from refmodel.golden.files.hextext import read_hex, to_hex
from refmodel.golden.files.manifest import config_of, require_config
from refmodel.golden.packing import from_ints, to_ints
from refmodel.system.case import SystemCase
from refmodel.system.registers import BEAT, WORD
from refmodel.system.script import STEP_BITS, Action, Script, Step

_BITS = {"steps.hex": STEP_BITS, "before.hex": 8 * BEAT, "after.hex": 8 * BEAT}


def write_case(folder: Path, case: SystemCase) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    steps = (step.action << 44 | step.refused << 40 | step.offset << 32 | step.word for step in case.steps)
    words = from_ints(steps, STEP_BITS), case.before.reshape(-1, BEAT), case.after.reshape(-1, BEAT)
    files = {
        name: {"bits": bits, "words": len(each), "sha256": write_hashed(folder / name, [to_hex(each, bits)])}
        for (name, bits), each in zip(_BITS.items(), words, strict=True)
    }
    text = record_text(CHIP, case.name, case.catches, {"files": files, "config": asdict(without_plugins(case.config))})
    (folder / MANIFEST).write_bytes(text.encode())


def _parse(path: Path, record: Any) -> Contents:
    if (block := entry(record, "block", str)) != CHIP:
        raise InputError(f"it is a case for {block}, not for the chip")
    config, catches = config_of(entry(record, "config", dict)), entry(record, "catches", str)
    return Contents(path, config, path.parent.resolve().name, catches, {}, *listed(record, _BITS))


def verify_case(folder: Path, config: Config | None = None) -> Contents:
    """Of a case whose files are intact, and that suits a chip built for `config`."""
    contents = read_record(folder, _parse)
    if config:
        require_config(contents, config)
    require_intact(contents)
    return contents


def read_case(folder: Path, config: Config | None = None) -> SystemCase:
    contents = verify_case(folder, config)
    words, before, after = (read_hex(folder / name, bits)[0] for name, bits in _BITS.items())
    steps = [Step(Action(n >> 44), bool(n >> 40 & 1), n >> 32 & 0xFF, n & WORD) for n in to_ints(words)]
    return SystemCase(contents.name, contents.catches, contents.config, steps, before.ravel(), after.ravel())


def require_reproduced(case: SystemCase, folder: Path) -> None:
    """Refuse a case whose expected values are not what the model makes of its steps."""
    script = Script(case.config, case.before)
    for number, step in enumerate(case.steps):
        script.replay(step)
        if script.steps[-1] != step:
            raise InputError(f"{folder / 'steps.hex'}: step {number} expects what the model does not give")
    if not np.array_equal(script.memory, case.after):
        raise InputError(f"{folder / 'after.hex'} is not what the model computes from the steps")
