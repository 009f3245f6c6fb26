"""The cores of docs/buses.md pass, and fail by name with a fault planted."""

import re

import pytest
import tomli_w

from refmodel.golden.catalog import block_named
from tests.rtl_tb.rigs import CORES, ROOT, TEN_BITS, VECTORS, need

EXAMPLES = ROOT / "docs/buses"
CASES = {"lite_decimator": "smallest", "axi_renderer": "new_pictures", "axi_stitcher": "same_cells"}
WRITING = "s_axil_awvalid && s_axil_wvalid && !writing && !s_axil_bvalid"
FAULTS = [
    ("lite_decimator", "SHIFT = 8'h14", "SHIFT = 8'h18", "the write to `shift` at 0x14 was answered SLVERR"),
    (
        "lite_decimator",
        "SHIFT: shift <=",
        "SHIFT: size <=",
        "the read of `width`, `height` at 0x10 gives 0x.*was written, before frame 0.*read_back = false",
    ),
    (
        "lite_decimator",
        "1'b1, OKAY};\n      case (s_axil_aw",
        "1'b0, OKAY};\n      case (s_axil_aw",
        "0x10 has not been",
    ),
    ("lite_decimator", WRITING, "s_axil_awvalid && !writing && !s_axil_bvalid", "with stalls"),
    ("lite_decimator", WRITING, "s_axil_awvalid && s_axil_wvalid && !writing", "has not been answered.*with stalls"),
    ("lite_decimator", "!s_axil_rvalid}", "s_axil_arvalid && !s_axil_rvalid}", "arready follows an input.*= true"),
    ("lite_decimator", WRITING, f"{WRITING} && s_axil_bready", "time-out.*bvalid must not wait.*with stalls"),
    ("lite_decimator", "if (s_axil_bready) s_axil_bvalid", "s_axil_bvalid", "bvalid fell before bready"),
    ("lite_decimator", "shift, s_axil_bvalid,", "shift,", "`s_axil`: bvalid is x in reset"),
    ("lite_decimator", "!s_axil_rvalid}", "1'bx}", "`s_axil`: arready is X or Z"),
    ("lite_decimator", "cfg_shift(shift[", "cfg_shift(~shift[", "decimator, case smallest"),
    ("axi_renderer", "SPLIT = 1", "SPLIT = 0", r"`m_axi`: the read of \d beats at \w+ffc crosses 4 kB"),
    ("axi_renderer", "STRIDE = 32'h8000", "STRIDE = 32'h4000", r"beat \d+ .*expected"),
    ("axi_stitcher", "m_axi_arburst} = {8'd0, 3'd4,", "m_axi_arburst} = {8'd0, 3'd3,", "mem_cell_final"),
    ("axi_stitcher", "16'hffff", "16'hfffe", r"`mem_cell_final` beat \d+ .*sprite_y +expected"),
    ("axi_stitcher", "done && !writing", "done", "memory `cell` got a write at .* after the frame's last output"),
]


@pytest.fixture
def run(refmodel, tmp_path):
    def run(core, *options, command="cosim", edit=("", "")):
        text = (EXAMPLES / f"{core}.sv").read_text()
        assert edit[0] in text
        (tmp_path / "core.sv").write_text(text.replace(*edit))
        return refmodel(
            command, core.partition("_")[2], "--rtl", "core.sv", "--ports", EXAMPLES / f"{core}.toml", *options
        )

    need("icarus")
    return run


def case_of(core):
    return "--vectors", VECTORS / core.partition("_")[2] / CASES[core]


@pytest.mark.parametrize(("core", "old", "new", "report"), FAULTS)
def test_a_planted_fault_is_named(run, core, old, new, report):
    options = "--sim=icarus", "--bench=plain", "--timeout=2000"
    status, text = run(core, *case_of(core), *options, edit=(old, new))
    assert status == 1, text
    assert re.search(report, text, re.DOTALL), text


@pytest.mark.exhaustive
@pytest.mark.parametrize("bench", ["plain", "cocotb"])
@pytest.mark.parametrize("simulator", ["icarus", "verilator"])
@pytest.mark.parametrize("core", CASES)
def test_each_passes_on_both_benches_and_both_simulators(run, core, simulator, bench):
    need(simulator)
    status, text = run(core, *case_of(core), f"--sim={simulator}", f"--bench={bench}")
    assert status == 0, text


@pytest.mark.exhaustive
def test_a_pass_says_what_it_left_out_and_survives_a_reset_on_each_clock(run):
    status, text = run("lite_decimator", "--case=reset_sweep", "--sim=icarus", "--bench=plain")
    assert status == 0, text
    assert "Not checked: register accesses to two addresses at once" in text


def test_signed_registers_are_extended_and_a_core_may_lack_read_channels(refmodel, tmp_path):
    need("icarus")
    registers = block_named("warper").ports(TEN_BITS).registers
    ports = {
        "registers": {item.name: 0x800 + 4 * number for number, item in enumerate(registers)},
        "axi_lite": {"prefix": "", "address_bits": 12, "arvalid": False, "wstrb": False, "bresp": False},
    }
    ports["axi_lite"]["combinational"] = True
    (tmp_path / "ports.toml").write_text(tomli_w.dumps(ports))
    options = "--case=random_0_0", "--sim=icarus", "--bench=plain", "--steady"
    status, text = refmodel("cosim", "warper", "--rtl", CORES / "lite_warper.sv", "--ports", "ports.toml", *options)
    assert status == 0, text
    assert re.search("reading the registers.*combinational paths on `s_axil`", " ".join(text.split()))


@pytest.mark.parametrize("core", ["lite_decimator", "axi_renderer"])
def test_prove_refuses_a_bus(run, core):
    status, text = run(core, command="prove")
    assert (status, "a proof takes no AXI4-Lite or AXI4 bus" in text) == (2, True), text
