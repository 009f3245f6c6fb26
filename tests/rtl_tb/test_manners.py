"""What an integrator may rely on in every shipped module."""

import re
import subprocess

import pytest

from rtl_tb.design.cores import HDL_FOLDER, core_files
from tests.rtl_tb.rigs import linted, need
from tests.rtl_tb.test_other_tools import elaborates


def test_every_memory_is_in_the_one_wrapper():
    """The two other arrays are a few registers that are all read at once."""
    array = re.compile(r"^\s*(?:\(\*.*\*\) )?logic\b.*?(\w+)\[[^\]]*\];$", re.MULTILINE)
    found = {(file.stem, name) for file in HDL_FOLDER.rglob("*.sv") for name in array.findall(file.read_text())}
    assert found == {("refmodel_ram", "contents"), ("matcher_line", "distances"), ("solver_scaler", "exponents")}


@pytest.mark.parametrize(("depth", "legal"), [(16, True), (12, False)])
def test_a_wrong_parameter_stops_elaboration_in_every_tool(depth, legal, tmp_path):
    need("icarus")
    files = core_files("stream_fifo")
    assert elaborates(*files, "--top", "stream_fifo", f"-GDEPTH={depth}") == legal
    command = ["iverilog", "-g2012", "-s", "stream_fifo", f"-Pstream_fifo.DEPTH={depth}", "-o", tmp_path / "a", *files]
    assert (subprocess.run(command, capture_output=True).returncode == 0) == legal
    status, text = linted(tmp_path, "--top-module", "stream_fifo", f"-GDEPTH={depth}", *files)
    assert (status == 0, "must be a power of two" in text) == (legal, not legal), text
