"""Simulators, tiny cases and faulty cores that the bench tests share."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from refmodel.config.files import load_config
from refmodel.golden.case import Case
from refmodel.golden.catalog import BLOCK_NAMES, block_named
from refmodel.golden.expected import answer
from refmodel.golden.files.stored import write_case
from refmodel.golden.streams import Job
from rtl_tb.design.cores import core_files
from rtl_tb.simulators import verilator
from rtl_tb.simulators.choice import EVERY_SIMULATOR, SIMULATORS

ROOT = Path(__file__).parents[2]
CORES = Path(__file__).with_name("cores")
VECTORS = ROOT / "vectors"
CORE_NAMES = [block_name for block_name in BLOCK_NAMES if block_named(block_name).has_core]
TEN_BITS = load_config(pixel_bits=10, max_side=4096)
NARROW_CELLS = load_config(cell_frac=4, count_bits=6, weight_frac=12, coord_bits=14)


def need(name, otherwise=None):
    """A simulator. A missing one fails in CI; elsewhere `otherwise` stands in, or the test is skipped."""
    missing = EVERY_SIMULATOR[name].missing()
    if not missing:
        return EVERY_SIMULATOR[name]
    if os.environ.get("CI", "").lower() in ("true", "1"):
        pytest.fail(missing)
    if otherwise and not SIMULATORS[otherwise].missing():
        return SIMULATORS[otherwise]
    pytest.skip(missing)


def linted(folder, *words):
    need("verilator")
    program, root = verilator._install()
    command = [program, "--lint-only", "--timing", *words]
    done = subprocess.run(command, cwd=folder, env={"VERILATOR_ROOT": root}, capture_output=True, text=True)
    return done.returncode, done.stderr


def warnings_of(sources, folder):
    """All that Verilator's `-Wall` finds."""
    return linted(folder, "-Wall", "--quiet", "--top-module", sources.top, *sources.files)[1]


def fault(file, name):
    """The parameter that plants the fault `name` in a faulty core."""
    return ("FAULT", re.search(rf"\b{name} = (\d+)", file.read_text())[1] if name else "0")


def _written(root, block_name, config, name, jobs):
    write_case(root / block_name / name, answer(block_named(block_name), config, Case(name, "a test's fault", jobs)))
    return root / block_name / name


def copy_case(root, name="copy"):
    """Two frames of 40x3 that a decimator leaves as they are. Beat n holds 100 + n."""
    pixels = np.arange(100, 340).reshape(2, 3, 40, 1)
    jobs = [Job({"width": 40, "height": 3, "shift": 0}, {"pixels": frame}) for frame in pixels]
    return _written(root, "decimator", TEN_BITS, name, jobs)


def missed_window_case(root):
    """Nine frames of 4x4, none of which touches a 6x3 cell memory."""
    config = NARROW_CELLS
    ports = block_named("stitcher").ports(config)
    registers = {item.name: item.allowed[0] if item.allowed else 0 for item in ports.registers}
    registers["p2"] = -20 << config.param_frac
    frame, flags = {"frame": np.zeros((1, 4, 4, 3), np.int64)}, {"flags": np.zeros((1, 1, 1), np.int64)}
    cells = np.zeros((1, 3, 6, 9), np.int64)
    cells[..., 0] = 16 * np.arange(18).reshape(3, 6)
    jobs = [Job(registers, flags, frame | ({} if number else {"cell": cells})) for number in range(9)]
    return _written(root, "stitcher", config, "missed", jobs)


def edited_core(folder, block_name, *edits):
    """A copy of a shipped core's files, with each (file, old, new) applied. Returns its top file."""
    folder.mkdir(exist_ok=True)
    texts = {file.name: file.read_text() for file in core_files(block_name)}
    for name, old, new in edits:
        assert old in texts[name], f"{old!r} is not in {name}"
        texts[name] = texts[name].replace(old, new)
    for name, text in texts.items():
        (folder / name).write_text(text)
    return folder / f"{block_name}.sv"


def with_logic(block_name, text):
    """An edit that adds to a core's top module."""
    return f"{block_name}.sv", "endmodule", f"{text}\nendmodule"
