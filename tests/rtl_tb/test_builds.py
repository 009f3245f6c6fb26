"""Verilator's builds are reused exactly when nothing has changed."""

import os
import subprocess
import tempfile
from pathlib import Path

import pytest

from refmodel.analysis.compare.budget import widest
from refmodel.config.files import load_config
from refmodel.golden.catalog import block_named
from refmodel.golden.tables import tables_of
from rtl_tb.bench.cosim import cosimulate
from rtl_tb.bench.runner import Options
from rtl_tb.design.loading import Rtl, load_design
from rtl_tb.simulators.base import Features, Sources
from tests.rtl_tb.rigs import CORE_NAMES, CORES, TEN_BITS, copy_case, need

SUM = """`include "term.vh"
module sum #(parameter P = 0);
  initial begin
    $display("%0d", P + `INCLUDED + `DEFINED + 1);
    $finish;
  end
endmodule
"""


def test_a_change_to_a_source_an_include_a_define_or_a_parameter_rebuilds(tmp_path):
    simulator, source, header = need("verilator"), tmp_path / "sum.sv", tmp_path / "term.vh"

    def built(text=SUM, included=10, defined=100, parameter=1000):
        source.write_text(text)
        header.write_text(f"`define INCLUDED {included}\n")
        for file in (source, header):
            os.utime(file, (0, 0))  # so that only the content can tell
        sources = Sources((source,), "sum", (tmp_path,), {"DEFINED": str(defined)}, {"P": str(parameter)})
        command = simulator.build(sources, Path(tempfile.mkdtemp(dir=tmp_path)), Features())
        return int(subprocess.run(command, capture_output=True, timeout=60).stdout.split()[0]), Path(
            command[0]
        ).stat().st_ino

    total, program = built()
    assert total == 1111
    assert built(text=SUM.replace("+ 1)", "+ 2)"))[0] == 1112
    assert built(included=20)[0] == 1121
    assert built(defined=200)[0] == 1211
    assert built(parameter=2000)[0] == 2111
    assert built() == (1111, program)


@pytest.mark.exhaustive
def test_coverage_names_the_line_that_is_missed(tmp_path):
    text = (CORES / "faulty_stream.sv").read_text()
    unreachable = "    if (beats > 1000) last <= 0;\n"
    (source := tmp_path / "core.sv").write_text(text.replace("    if (rst)", f"{unreachable}    if (rst)"))
    line = source.read_text().splitlines(keepends=True).index(unreachable) + 1
    design = load_design(block_named("decimator"), TEN_BITS, need("verilator"), Rtl([source]))
    coverage = cosimulate(design, need("verilator"), [copy_case(tmp_path)], Options(), coverage=True).coverage
    assert [place for place in coverage.missed if place.startswith(f"core.sv:{line} ")] == [f"core.sv:{line} (if)"]
    assert not any(place.startswith(f"core.sv:{line + 1} ") for place in coverage.missed)  # the reset
    assert 0 < coverage.percent < 100


def test_no_port_passes_the_2048_bits_that_verilator_shows_to_cocotb():
    config = widest(load_config(coord_bits=15, max_side=8192))
    widths = [
        table.bits for block_name in CORE_NAMES for table in tables_of(block_named(block_name).ports(config)).values()
    ]
    assert 256 < max(widths) <= 2048
