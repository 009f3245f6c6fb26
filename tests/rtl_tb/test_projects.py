"""Cores as projects hold them: in file lists, with further clocks, and with interface ports."""

from pathlib import Path

import pytest

from refmodel.errors import InputError
from rtl_tb.design.reading.file_lists import FileList
from tests.rtl_tb.rigs import CORES, copy_case, need

INTERFACES = """
clock = "s.clk"
registers = { width = false, height = false, shift = false }
interfaces = { s.DATA_W = 16, m.DATA_W = 10 }
streams = { pixels.prefix = "s.", means.prefix = "m." }
clocks = { m.clk = 10 }
tie = { s.tid = 0 }
"""
# Ports, and logic that counts the ticks of a second clock in 40 of the first.
SECOND_CLOCK = (
    """
  input wire fast_clk, fast_rst_n, input  logic        clk,""",
    """
  logic [7:0] ticks, slow_ticks;
  always @(posedge fast_clk) ticks <= fast_rst_n ? ticks + (ticks < 200) : 0;
  always @(posedge clk) slow_ticks <= rst ? 0 : slow_ticks + (slow_ticks < 200);
  always @(posedge clk) if (!rst && slow_ticks == 40) assert (ticks >= 98 && ticks <= 104);
endmodule""",
)


@pytest.fixture
def decimator(refmodel, tmp_path):
    need("icarus")
    copy_case(tmp_path / "set")
    return lambda *words: refmodel("cosim", "decimator", "--vectors", "set", *words)


def written(**texts):
    for name, text in texts.items():
        (path := Path(name.replace("__", "/").replace("_", "."))).parent.mkdir(exist_ok=True)
        path.write_text(text)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_list_is_read_as_simulators_read_it(refmodel, monkeypatch, capsys, line_end):
    monkeypatch.setenv("IP", "ip")
    outer = """// the core
        +incdir+ip+$(IP)/..  +define+A+B=2 -DC="x y" /* a.v
        a.v */ -sv -unheard-of
        -F ${IP}/inner.f  # a.v
        "with space.v" -y ip -top mine
        near.v"""
    written(a_v="", ip__a_v="", ip__inner_f="a.v", sim__near_v="", sim__all_f=outer.replace("\n", line_end))
    Path("with space.v").touch()
    listed = FileList()
    listed.read(Path("sim/all.f"))
    assert listed.files == [Path("ip/a.v"), Path("with space.v"), Path("sim/near.v")]
    assert listed.includes == [Path("ip"), Path("ip/..")] and listed.libraries.folders == [Path("ip")]
    assert (listed.defines, listed.top) == ([("A", "1"), ("B", "2"), ("C", '"x y"')], "mine")
    assert capsys.readouterr().err.count("ignored") == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_plus_in_a_macros_string_does_not_start_another(tmp_path, encoding):
    (listing := tmp_path / "a.f").write_text('+define+A="x+y"+B', encoding)
    listed = FileList()
    listed.read(listing)
    assert listed.defines == [("A", '"x+y"'), ("B", "1")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("-f a.f", "lists itself"),
        ("absent.v", "names absent.v"),
        ("$UNSET_HERE/a.v", "not set"),
        ("-y", "needs a value"),
    ],
)
def test_a_mistake_in_a_list_is_named(refmodel, text, message):
    written(a_f=text)
    with pytest.raises(InputError, match=message):
        FileList().read(Path("a.f"))


@pytest.mark.parametrize("option", ["-f", "--rtl"])
def test_a_core_runs_from_its_list(decimator, option):
    core = (CORES / "faulty_stream.sv").read_text().replace("FAULT = 0", "FAULT = `PLANTED + `INCLUDED")
    written(ip__core_sv=f'`include "a.vh"\n{core}', inc__a_vh="`define INCLUDED 0\n", ip__tb_sv="module tb; endmodule")
    for planted in (0, 1):
        written(ip__core_f=f"+incdir+inc\n+define+PLANTED={planted}\ncore.sv\ntb.sv\n")
        status, text = decimator(option, "ip/core.f", "--bench", "plain")
        assert (status, "beat 77" in text, f"{option} ip/core.f" in text) == (planted, planted, planted), text


@pytest.mark.parametrize("bench", ["cocotb", "plain"])
def test_a_further_clock_runs_at_its_period(decimator, bench):
    core = (CORES / "faulty_stream.sv").read_text().replace("input  logic        clk,", SECOND_CLOCK[0])
    written(core_sv=core.replace("endmodule", SECOND_CLOCK[1]))
    status, text = decimator("--rtl", "core.sv")
    assert (status, "period under [clocks]" in text, "under [resets]" in text) == (2, True, True), text
    for period, verdict in ((4, 0), (5, 1)):
        written(ports_toml=f'clocks.fast_clk = {period}\nresets.fast_rst_n = "low"\nreset_clocks = 2')
        status, text = decimator("--rtl", "core.sv", "--ports", "ports.toml", "--bench", bench)
        assert status == verdict, text


@pytest.mark.parametrize("fault", [0, pytest.param(1, marks=pytest.mark.exhaustive)])
def test_a_core_with_interface_ports_goes_to_verilator(decimator, fault):
    need("verilator")
    written(ports_toml=INTERFACES)
    status, text = decimator("--rtl", CORES / "axis_copy.sv", "--ports", "ports.toml", "-P", f"FAULT={fault}")
    assert (status, "so verilator runs every case" in text) == (fault, True), text
    assert ("beat 77" if fault else "output `m.tid`") in text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("m.DATA_W = 10", "m.DATA_W = 9", "`m.tdata` has 9 bits"),
        ("m.DATA_W", "m.WIDTH", "axis_if has no parameter WIDTH"),
        ("m.DATA_W", "n.DATA_W", "no interface port n"),
        ("s.tid = 0", "", "nothing drives input `s.tid`"),
        ("m.clk = 10", "m.clk = 0", "must be a period"),
        ("", "", "If this is legal, use --sim verilator"),
    ],
)
def test_the_advice_fits(decimator, old, new, message):
    written(ports_toml=INTERFACES.replace(old, new))
    status, text = decimator("--rtl", CORES / "axis_copy.sv", "--ports", "ports.toml", "--sim", "icarus")
    assert (status, message in text) == (2, True), text
