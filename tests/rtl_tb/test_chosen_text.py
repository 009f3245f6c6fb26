"""The text that is simulated is the one that a user's own tools would take, or the clash is named."""

import re
from pathlib import Path

import pytest

from refmodel.errors import InputError
from rtl_tb.design.reading.file_lists import FileList
from rtl_tb.design.reading.keywords import with_names_escaped
from tests.rtl_tb.rigs import copy_case, need

PORTS = """reset = false
registers = { width = false, height = false, shift = false }
streams.pixels = { data = "d", valid = false, ready = false, last = false, user = false }
streams.means = { data = "q", latency = 0, last = false, user = false }
"""
TOP = "module top (input clk, input [9:0] d, output [9:0] q);\n  stage one (d, q);\nendmodule\n"
GOOD = "module stage (input [9:0] a, output [9:0] b);\n  assign b = a;\nendmodule\n"
BAD = GOOD.replace("= a", "= ~a")
ADDS = '`include "k.vh"\n' + GOOD.replace("= a", "= a + `K")
ZERO, ONE = "`define K 0\n", "`define K 1\n"


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


@pytest.fixture
def cosim(refmodel, tmp_path):
    need("icarus")
    copy_case(tmp_path / "set")

    def run(listing, files, sim="icarus"):
        write({"a/top.v": TOP, "ports.toml": PORTS, "core.f": listing} | files)
        quick = "--steady", "--sim", sim, "--bench", "plain"
        return refmodel("cosim", "decimator", "--vectors", "set", "--ports", "ports.toml", *quick, "-f", "core.f")

    return run


@pytest.mark.parametrize(
    ("listing", "files", "status"),
    [
        ("-v l/cells.v a/top.v a/mine.v", {"l/cells.v": GOOD, "a/mine.v": BAD}, 1),
        ("-v l/cells.v a/top.v a/mine.v", {"l/cells.v": BAD + TOP.replace("top", "spare"), "a/mine.v": GOOD}, 0),
        ("-v l/1.v -v l/2.v a/top.v", {"l/1.v": GOOD, "l/2.v": BAD, "a/stage.v": BAD}, 0),
        ("-y l -y m a/top.v", {"l/stage.v": GOOD, "m/stage.v": BAD, "a/stage.v": BAD}, 0),
        ("-y l +libext+.vlib+.v a/top.v", {"l/stage.vlib": GOOD, "l/stage.v": BAD, "l/stage.sv": BAD}, 0),
        ("-y l a/top.v", {"l/stage.v": GOOD + TOP.replace("(d, q)", "(~d, q)")}, 0),
        ("a/top.v b/s.v", {"a/top.v": '`include "k.vh"\n' + TOP, "a/k.vh": ONE, "b/s.v": ADDS, "b/k.vh": ZERO}, 0),
        ("a/top.v b/s.v", {"a/top.v": '`include "k.vh"\n' + TOP, "a/k.vh": ZERO, "b/s.v": ADDS, "b/k.vh": ONE}, 1),
        ("+incdir+i+j a/top.v b/s.v", {"a/k.vh": ONE, "b/s.v": ADDS, "i/k.vh": ZERO, "j/k.vh": ONE}, 0),
        (
            "a/top.v b/s.v",
            {
                "b/s.v": ADDS.replace("k.vh", "i/all.vh"),
                "b/i/all.vh": '`include "k.vh"',
                "b/i/k.vh": ZERO,
                "a/k.vh": ONE,
            },
            0,
        ),
        (
            "a/top.v b/s.v",
            {"b/s.v": ADDS.replace("k.vh", "i/all.vh"), "b/i/all.vh": '`include "k.vh"', "b/i/k.vh": ZERO},
            0,
        ),
        (
            "+incdir+i a/top.v b/s.v",
            {"b/s.v": f'`ifdef NO\n`include "k.vh"\n`endif\n{GOOD}', "b/k.vh": ZERO, "i/k.vh": ONE},
            0,
        ),
    ],
)
def test_the_right_text_runs(cosim, listing, files, status):
    got, said = cosim(listing, files)
    assert got == status, said


@pytest.mark.parametrize(
    ("listing", "files", "cause"),
    [
        ("a/top.v b/1.v b/2.v", {"b/1.v": GOOD, "b/2.v": BAD}, r"stage is defined twice, in \S*1.v and in \S*2.v"),
        ("a/top.v", {"a/stage.v": GOOD, "a/stage.sv": BAD}, r"stage.sv or \S*stage.v"),
        (
            "+incdir+i a/top.v b/s.v",
            {"b/s.v": ADDS, "b/k.vh": ZERO, "i/k.vh": ONE},
            r"b/k.vh to some tools and \S*i/k.vh",
        ),
        (
            "a/top.v b/s.v",
            {"a/top.v": '`include "k.vh"\n' + TOP, "b/s.v": ADDS}
            | {f"{folder}/k.vh": f"`ifndef G\n`define G\n{text}`endif\n" for folder, text in (("a", ZERO), ("b", ONE))},
            "share the guard G",
        ),
        (
            "a/top.v b/s.v",
            {"a/k.vh": ZERO, "b/k.vh": ONE, "b/s.v": '`define H "k.vh"\n' + ADDS.replace('"k.vh"', "`H")},
            'includes "k.vh"',
        ),
        ("a/top.v a/s.v", {"a/s.v": ADDS}, "k.vh"),
        ("a/top.v a/s.v", {"a/s.v": GOOD.replace("= a;", "= a +;")}, r"s\.v:2"),
    ],
)
def test_a_clash_or_a_mistake_is_named(cosim, listing, files, cause):
    status, said = cosim(listing, files)
    assert status == 2 and re.search(cause, said), said


@pytest.mark.parametrize("sim", ["icarus", pytest.param("verilator", marks=pytest.mark.exhaustive)])
def test_verilog_may_use_the_names_that_systemverilog_reserves(cosim, sim):
    need(sim)
    top = """`include "names.vh"
        module program (input clk, input [9:0] d, output [9:0] q, output final);
          wire [9:0] do; wire [9:0] `BYTE = do; // a bit of logic
          stage int (.bit(d), .logic(do)); assign q = byte;
        endmodule"""
    stage = re.sub(r"\bb\b", "logic", re.sub(r"\ba\b", "bit", GOOD))
    status, said = cosim("a/top.v", {"a/top.v": top, "a/stage.v": stage, "a/names.vh": "`define BYTE byte\n"}, sim)
    assert status == 0, said


def test_only_names_are_escaped():
    text = 'wire {0}= $bits(`do) + \\do  + undo; // do\n initial $display("do \\" do"); /* do */'
    assert with_names_escaped(text.format("do"), "1364-2005") == text.format("\\do ")


def test_a_compilers_warning_about_the_users_file_is_passed_on(cosim):
    status, said = cosim("a/top.v", {"a/stage.v": GOOD.replace("[9:0] a", "[8:0] a")})
    assert status == 0 and re.search(r"icarus says \S*top.v:2: warning: Port 1 \(a\) of stage expects 9", said), said


@pytest.mark.parametrize(
    "text",
    [
        "+incdir+i// the headers\na.v// b.v c\nr//b.v/* a.v\n a.v */",
        "+incdir+i//the headers\na.v#b.v c\nr/*.v",
        "-work lib -l run.log -o r --Mdir r -timescale 1ns/1ps -Wno-fatal a.v -L x -Ii waivers.vlt main.cpp r/b.v",
        "+incdir+absent+i -y absent +notimingchecks a.v --unheard=of r/b.v",
    ],
)
def test_what_else_a_list_may_hold(refmodel, text):
    write(dict.fromkeys(["a.v", "b.v", "r/b.v", "i/k.vh", "run.log", "waivers.vlt", "main.cpp"], "") | {"a.f": text})
    (listed := FileList()).read(Path("a.f"))
    assert (listed.files, listed.includes) == ([Path("a.v"), Path("r/b.v")], [Path("i")])


def test_each_simulators_spelling_of_a_setting(refmodel):
    Path("a.f").write_text(
        '-d A=1 +define+B=#1 --define C="http://x" -DD -DE=2// no\n-U D -GP=1 -gQ=2 -pvalue+top.R=3 --top-module=top'
    )
    (listed := FileList()).read(Path("a.f"))
    assert listed.defines == [("A", "1"), ("B", "#1"), ("C", '"http://x"'), ("E", "2")]
    assert (listed.parameters, listed.top) == ([("P", "1"), ("Q", "2"), ("R", "3")], "top")
    Path("a.f").write_text("-pvalue+top.inner.R=3")
    with pytest.raises(InputError, match="of the top module"):
        listed.read(Path("a.f"))
