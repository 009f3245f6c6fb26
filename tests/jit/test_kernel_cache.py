"""The kernel cache may miss, but never gives another kernel's answer."""

import os
import subprocess
import sys
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
import pytest

from refmodel.errors import InputError
from refmodel.jit import kernel_cache
from refmodel.jit.fingerprint import type_fingerprint
from refmodel.jit.kernel import kernel, on_first_compilation

SOURCE = """
from refmodel.jit.kernel import inline, kernel

GAIN = 2

@inline
def scaled(value):
    return value * GAIN

@kernel
def first(values):
    return scaled(values[0])
"""
INTEGERS, FLOATS = np.array([21]), np.array([0.25])


@pytest.fixture
def cache(tmp_path, monkeypatch):
    (folder := tmp_path / "cache").mkdir()
    monkeypatch.setattr(kernel_cache, "cache_folder", lambda _: folder)
    return folder


def run(values, source=SOURCE):
    """The answer of a newly loaded kernel, and whether it came from the cache."""
    namespace, compiled = {"__name__": "refmodel.jit"}, []
    exec(source, namespace)
    with on_first_compilation(lambda: compiled.append(True)):
        return namespace["first"](values), not compiled


def test_each_signature_is_kept_by_itself(cache):
    assert [run(values) for values in (INTEGERS, FLOATS)] == [(42, False), (0.5, False)]
    assert [run(values) for values in (FLOATS, INTEGERS)] == [(0.5, True), (42, True)]


@pytest.mark.parametrize(
    ("old", "new", "answer"),
    [("GAIN = 2", "GAIN = 3", (63, False)), ("value * GAIN", "value + GAIN", (23, False)), ("\n", "\n\n", (42, True))],
)
def test_an_edit_to_a_callee_or_a_constant_is_a_miss(cache, old, new, answer):
    run(INTEGERS)
    assert run(INTEGERS, SOURCE.replace(old, new)) == answer


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda whole: whole[:-100], lambda whole: whole[:999] + bytes([whole[999] ^ 1]) + whole[1000:]],
    ids=["empty", "cut short", "one bit"],
)
def test_a_damaged_entry_is_a_miss_and_is_mended(cache, damage):
    run(INTEGERS)
    (entry,) = cache.glob("*.kernel")
    entry.write_bytes(damage(entry.read_bytes()))
    assert [run(INTEGERS), run(INTEGERS)] == [(42, False), (42, True)]


def test_an_entry_under_anothers_name_is_a_miss(cache):
    run(INTEGERS), run(FLOATS)
    entries = {file: file.read_bytes() for file in cache.glob("*.kernel")}
    for file, content in zip(entries, reversed(entries.values()), strict=True):
        file.write_bytes(content)
    assert [run(values) for values in (INTEGERS, FLOATS)] == [(42, False), (0.5, False)]


def test_a_cache_that_cannot_be_written_costs_only_time(cache):
    cache.rmdir()
    assert run(INTEGERS) == (42, False)


def test_the_order_of_a_named_tuples_fields_is_part_of_its_type():
    pairs = (NamedTuple("Pair", [(name, int) for name in names])(1, 2) for names in ("ab", "ba"))
    assert len({type_fingerprint(numba.typeof(pair)) for pair in pairs}) == 2


def test_so_is_its_module_from_which_an_entry_imports_it():
    pairs = (namedtuple("Pair", "a b", module=module)(1, 2) for module in ("here", "there"))
    assert len({type_fingerprint(numba.typeof(pair)) for pair in pairs}) == 2


def test_first_runs_side_by_side_and_other_processors_share_a_folder(tmp_path):
    def start(order, **environment):
        calls = f"print(*sorted(first(np.array([value])) for value in {order}))"
        command = [sys.executable, "-c", f"import numpy as np\n{SOURCE}\n{calls}"]
        environment |= {"REFMODEL_CACHE": str(tmp_path), "NUMBA_DEBUG_CACHE": "1"}
        root = Path(__file__).parents[2]
        return subprocess.Popen(command, env=os.environ | environment, stdout=subprocess.PIPE, text=True, cwd=root)

    def answers_and_loads(process):
        said = process.communicate()[0]
        return said.splitlines()[-1], said.count("data loaded")

    racing = [start((21, 0.25)), start((0.25, 21))]
    assert [answers_and_loads(process)[0] for process in racing] == ["0.5 42"] * 2
    later = [start((21, 0.25), NUMBA_CACHE_DIR=str(tmp_path / "own")), start((21, 0.25), NUMBA_CPU_NAME="generic")]
    assert [*map(answers_and_loads, later)] == [("0.5 42", 2), ("0.5 42", 0)]
    assert [file for file in tmp_path.rglob("*") if file.is_dir()] == [tmp_path / "kernels"]


def test_an_edit_in_another_file_is_a_miss(cache, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    caller = "import steps\nfirst = steps.kernel(lambda values: steps.scaled(values[0]))"
    for gain, answer in ((2, (42, False)), (3, (63, False)), (2, (42, True))):
        (tmp_path / "steps.py").write_text(SOURCE.replace("GAIN = 2", f"GAIN = {gain}"))
        assert run(INTEGERS, caller) == answer
        del sys.modules["steps"]


def test_named_and_omitted_arguments_are_told_apart(cache):
    scaled = kernel(lambda value, gain=2, offset=0: value * gain + offset)
    assert [scaled(5), scaled(5, 3), scaled(5, offset=3), scaled(5, gain=0.5), scaled(5, offset=3)] == [
        10,
        15,
        13,
        2.5,
        13,
    ]


def test_an_error_in_a_kernel_names_its_own_file(cache):
    with pytest.raises(numba.TypingError, match=Path(__file__).name):
        kernel(lambda values: values.no_such_thing)(INTEGERS)


def test_kernels_refuse_to_run_uncompiled(cache, monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    with pytest.raises(InputError, match="unset NUMBA_DISABLE_JIT"):
        run(INTEGERS)


def test_threads_that_race_to_a_first_call_each_run_it_once_and_later_calls_load_nothing(cache, monkeypatch):
    @kernel
    def bump(counts, n):
        counts[n] += 1

    counts = np.zeros(8, np.int64)
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda n: bump(counts, n), range(8)))
        monkeypatch.setattr(kernel_cache, "cache_folder", None)
        list(pool.map(lambda n: bump(counts, n), range(8)))
    assert counts.tolist() == [2] * 8
    assert len([*cache.glob("*.kernel")]) == 1
