"""All that `refmodel hdl` writes is standard SystemVerilog, which slang checks more strictly than the simulators do."""

import shlex
import subprocess

import pytest
from pyslang.driver import CommandLineOptions, Driver

from refmodel.cli.main import main
from rtl_tb.design.cores import core_files
from tests.rtl_tb.rigs import CORE_NAMES, ROOT, linted, need

MIXER = ROOT / "docs/tutorial/mixer.v"
MIXER_WIDTHS = ["--set=cell_frac=4", "--set=count_bits=6", "--set=weight_frac=12"]


def elaborates(*words):
    driver = Driver()
    driver.addStandardArgs()
    assert driver.parseCommandLine(shlex.join(["slang", "-Wnone", *map(str, words)]), CommandLineOptions())
    return driver.processOptions() and driver.parseAllSources() and driver.runFullCompilation(True)


@pytest.fixture(scope="module", params=["default", "small"])
def hdl(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("hdl")
    assert main(["hdl", "-o", str(folder), "--config", request.param]) == 0
    assert main(["hdl", "-o", str(folder / "skeletons"), "--skeleton", "all", "--config", request.param]) == 0
    return folder


def test_slang_can_refuse(tmp_path):
    (file := tmp_path / "top.sv").write_text(
        "module a (output bit b); endmodule module top; wire b; a u (.b); endmodule"
    )
    assert not elaborates(file)


@pytest.mark.parametrize("block_name", CORE_NAMES)
def test_a_core_its_bench_and_its_skeleton_elaborate(hdl, block_name):
    assert elaborates("-F", hdl / f"{block_name}_tb.f", "--top", f"{block_name}_tb")
    assert elaborates(hdl / "skeletons/refmodel_pkg.sv", hdl / f"skeletons/my_{block_name}.sv")


def test_the_chip_and_its_bench_elaborate(hdl):
    assert elaborates("-F", hdl / "chip.f", "--top", "chip")
    assert elaborates("-F", hdl / "chip_tb.f", "--top", "chip_tb")


@pytest.mark.parametrize("name", [*CORE_NAMES, "chip"])
def test_icarus_compiles_a_bench_with_no_warning(hdl, tmp_path, name):
    need("icarus")
    command = ["iverilog", "-g2012", "-f", f"{name}_tb.f", "-s", f"{name}_tb", "-o", tmp_path / "bench.vvp"]
    done = subprocess.run(command, cwd=hdl, capture_output=True, text=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")


def test_every_file_sets_its_timescale_and_restores_implicit_nets(hdl):
    for file in hdl.rglob("*.sv"):
        directives = [line for line in file.read_text().splitlines() if line.startswith(("`timescale", "`default_"))]
        assert directives == ["`timescale 1ns / 1ps", "`default_nettype none", "`default_nettype wire"], file


@pytest.mark.parametrize("timescale", ["", "`timescale 1ps / 1ps\n"])
def test_a_bench_for_your_own_ports_compiles_beside_a_core_with_or_without_a_timescale(tmp_path, timescale):
    assert main(["hdl", "-o", str(tmp_path), "--ports", str(MIXER.with_suffix(".toml")), *MIXER_WIDTHS]) == 0
    (core := tmp_path / "mixer.v").write_text(timescale + MIXER.read_text())
    assert elaborates("--single-unit", "-F", tmp_path / "blender_tb.f", core, "--top", "blender_tb")
    for files in (["-f", "blender_tb.f", core], [core, "-f", "blender_tb.f"]):
        status, text = linted(tmp_path, "-Wno-WIDTH", "--top-module", "blender_tb", *files)
        assert status == 0, text


@pytest.mark.parametrize("core", ["lite_decimator", "axi_renderer", "axi_stitcher"])
def test_a_bench_for_axi_buses_elaborates_and_has_no_warnings(tmp_path, core):
    source, block_name = ROOT / f"docs/buses/{core}.sv", core.partition("_")[2]
    assert main(["hdl", "-o", str(tmp_path), "--ports", str(source.with_suffix(".toml"))]) == 0
    files = [source, *core_files(block_name)]
    assert elaborates("-F", tmp_path / f"{block_name}_tb.f", *files, "--top", f"{block_name}_tb")
    status, text = linted(tmp_path, "--top-module", f"{block_name}_tb", "-f", f"{block_name}_tb.f", *files)
    assert status == 0, text


@pytest.mark.parametrize("block_name", ["matcher", "stitcher", "chip"])
def test_verilator_builds_a_bench_with_none_of_the_warnings_that_it_takes_as_errors(hdl, block_name):
    status, text = linted(hdl, "--top-module", f"{block_name}_tb", "-f", f"{block_name}_tb.f")
    assert status == 0, text
