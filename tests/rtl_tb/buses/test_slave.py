"""The bench's AXI slave reorders writes as far as AXI allows, and no further."""

import re
import subprocess

import pytest

from rtl_tb.bench.buses import BUS_MODELS
from rtl_tb.simulators.base import Features, Sources
from tests.rtl_tb.rigs import CORES, need


@pytest.mark.parametrize("stalls", [False, True])
def test_with_stalls_writes_of_different_ids_overtake_and_those_of_one_do_not(tmp_path, stalls):
    sources = Sources((*BUS_MODELS, CORES / "eager_writer.sv"), "eager_writer")
    command = [*need("icarus").build(sources, tmp_path, Features()), *["+stalls"] * stalls]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    stores = [(int(place), int(word)) for place, word in re.findall(r"STORE (\d+) (\d+)", printed)]
    assert sorted(stores) == [(number, number) for number in range(120)]
    writes = [place // 2 for place, _ in stores[1::2]]
    assert [int(each) for each in re.findall(r"ANSWER (\d)", printed)] == [write % 3 for write in writes]
    assert all([write for write in writes if write % 3 == n] == list(range(n, 60, 3)) for n in range(3))
    assert (writes != sorted(writes)) == stalls
