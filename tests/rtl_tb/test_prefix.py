"""`refmodel hdl --prefix`: the export joins a design that has the same names, and another export."""

import re
import subprocess

import pytest
from pyslang.driver import Driver

from refmodel.cli.main import main
from rtl_tb.export.prefix import with_prefix
from tests.rtl_tb.rigs import ROOT, VECTORS, need

OWN_DESIGN = """`timescale 1ns / 1ps
package refmodel_pkg; localparam int LEVEL_BITS = 1; endpackage
module divider; endmodule
module gate; divider mine (); endmodule
"""


def test_only_the_names_of_modules_and_packages_change():
    text = """// A divider, in µs.
package p; localparam int divider = 1; endpackage
module divider; endmodule
module top; import p::*;
  divider divider (); theirs #(p::divider) gate (.divider(top.divider));
`ifndef SYNTHESIS
  divider second ();
`endif
endmodule
"""
    renamed = with_prefix({"sub/top.sv": text, "top.f": "sub/top.sv\nmy_top.sv\ntop.svh\n"}, "x_")
    assert renamed == {
        "x_top.f": "sub/x_top.sv\nmy_top.sv\ntop.svh\n",
        "sub/x_top.sv": """// A divider, in µs.
package x_p; localparam int divider = 1; endpackage
module x_divider; endmodule
module x_top; import x_p::*;
  x_divider divider (); theirs #(x_p::divider) gate (.divider(top.divider));
`ifndef SYNTHESIS
  x_divider second ();
`endif
endmodule
""",
    }


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("two")
    assert main(["hdl", "--prefix", "big", "-o", str(folder)]) == 0
    assert main(["hdl", "--prefix", "wee_", "--config", "tiny", "-o", str(folder)]) == 0
    (folder / "own.sv").write_text(OWN_DESIGN)
    return folder


def test_two_configurations_and_a_users_design_elaborate_together(folder):
    files = sorted(folder.rglob("*.sv"))
    text = "".join(file.read_text(encoding="utf-8") for file in files if file.name != "own.sv")
    assert {name[:4] for name in re.findall(r"^(?:module|package) (\w+)", text, re.MULTILINE)} == {"big_", "wee_"}
    driver = Driver()
    driver.addStandardArgs()
    assert driver.parseCommandLine(" ".join(["slang", "-Wnone", "-Werror=duplicate-definition", *map(str, files)]))
    assert driver.processOptions() and driver.parseAllSources() and driver.runFullCompilation(True)


def test_the_lists_and_the_fusesoc_file_follow(folder):
    listed = {name for file in folder.glob("big_*.f") for name in file.read_text().split()}
    assert listed == {file.relative_to(folder).as_posix() for file in folder.rglob("big_*.sv")}
    core = (folder / "big_refmodel.core").read_text()
    assert set(re.findall(r"^ +- (.*\.sv)", core, re.MULTILINE)) == listed
    assert "toplevel: big_gate_tb" in core and '"::big_refmodel:0"' in core


def test_a_renamed_bench_passes_its_vectors(folder):
    need("icarus")
    build = ["iverilog", "-g2012", "-s", "big_solver_tb", "-o", "tb.vvp", "-f", "big_solver_tb.f", "own.sv"]
    subprocess.run(build, cwd=folder, check=True)
    run = ["vvp", "-n", "tb.vvp", f"+case={VECTORS / 'solver' / 'ties'}", "+steady"]
    assert "PASSED" in subprocess.check_output(run, cwd=folder, text=True)


def test_a_renamed_core_can_be_cosimulated(folder, tmp_path):
    need("icarus")
    sources = [str(folder / name) for name in ("big_refmodel_pkg.sv", "big_composer.sv")]
    options = ["--vectors", str(VECTORS / "composer" / "ties"), "--sim", "icarus", "-o", str(tmp_path)]
    assert main(["cosim", "composer", "--rtl", *sources, *options]) == 0


def test_a_users_own_core_keeps_its_name(tmp_path):
    widths = ["--set", "cell_frac=4", "--set", "count_bits=6"]
    assert main(["hdl", "--ports", str(ROOT / "docs/tutorial/mixer.toml"), *widths, "--prefix=a", f"-o{tmp_path}"]) == 0
    assert re.search(r"^ *\\?mixer ", (tmp_path / "benches" / "a_blender_harness.sv").read_text(), re.MULTILINE)


def test_a_skeleton_and_its_port_file_agree(tmp_path):
    assert main(["hdl", "--skeleton", "gate", "--prefix", "a", "-o", str(tmp_path)]) == 0
    assert "module a_my_gate" in (tmp_path / "a_my_gate.sv").read_text()
    assert 'top = "a_my_gate"' in (tmp_path / "a_my_gate.toml").read_text()


@pytest.mark.parametrize("name", ["", "9a", "a b", "../a", "a;endmodule", "é"])
def test_a_prefix_that_is_no_name_is_refused(name, tmp_path, capsys):
    assert main(["hdl", f"--prefix={name}", "-o", str(tmp_path / "out")]) == 2
    assert "cannot start a Verilog name" in capsys.readouterr().err and not (tmp_path / "out").exists()
