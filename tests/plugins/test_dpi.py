"""The DPI scoreboard of a plug-in's block."""

from pathlib import Path

import pytest

from tests.plugins.examples import MIX, edited
from tests.rtl_tb.dpi.test_benches import built, outcome

BENCH = """`timescale 1ns / 1ps
module mix_dpi_tb;
  refmodel_dpi_pkg::mix_scoreboard board = new();
  initial begin
    board.set_low(0);
    board.set_high(0);
    board.put_b(32, 1, 1);
    board.put_b(64, 1, 1);  // a job ahead
    board.set_gain(8);
    board.put_a(1, 1, 1);
    board.set_gain(-4);
    board.put_a(20, 1, 1);
    board.check_sums(17, 1, 1);
    board.check_sums($test$plusargs("wrong") ? 5 : 4, 1, 1);
    board.finish();
    $finish;
  end
endmodule
"""


@pytest.mark.exhaustive
@pytest.mark.slow_in_ci
def test_the_package_finds_its_plugin(refmodel, tmp_path):
    plugin = edited(MIX, name="my mix é.py")
    assert refmodel("hdl", "--dpi", "--plugin", plugin, "--set", "mix_bits=10", "-o", "hdl")[0] == 0
    Path("mix_dpi_tb.sv").write_text(BENCH)
    files = [tmp_path / "hdl/refmodel_dpi_pkg.sv", tmp_path / "mix_dpi_tb.sv"]
    bench = built(tmp_path, "mix_dpi_tb", files, [tmp_path / "hdl/refmodel_dpi.c"])
    status, text = outcome(bench)
    assert status == 0 and "mix: 2 beats of 2 job(s) match" in text, text
    status, text = outcome([*bench, "+wrong"])
    assert status != 0 and "expected 0x4 (1.0)   got 0x5 (1.25)" in text, text
    plugin.unlink()
    assert "If the plug-in has moved" in outcome(bench)[1]
