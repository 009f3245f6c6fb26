"""The kernel cache may miss, but never gives another kernel's answer."""

import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
import pytest

from refmodel.jit import kernel_cache
from refmodel.jit.fingerprint import type_fingerprint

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
    namespace = {"__name__": "kernels"}
    exec(source, namespace)
    return namespace["first"](values), bool(namespace["first"].stats.cache_hits)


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


def test_first_runs_side_by_side_and_other_processors_share_a_folder(tmp_path):
    def start(order, **environment):
        calls = f"print(*sorted(first(np.array([value])) for value in {order}), len(first.stats.cache_hits))"
        command = [sys.executable, "-c", f"import numpy as np\n{SOURCE}\n{calls}"]
        environment |= {"REFMODEL_CACHE": str(tmp_path)}
        root = Path(__file__).parents[2]
        return subprocess.Popen(command, env=os.environ | environment, stdout=subprocess.PIPE, text=True, cwd=root)

    racing = [start((21, 0.25)), start((0.25, 21))]
    assert [process.communicate()[0].split()[:2] for process in racing] == [["0.5", "42"]] * 2
    later = [start((21, 0.25)), start((21, 0.25), NUMBA_CPU_NAME="generic")]
    assert [process.communicate()[0] for process in later] == ["0.5 42 2\n", "0.5 42 0\n"]
