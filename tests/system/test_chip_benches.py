"""The chip on its system vectors, and faults that each bench must find."""

import pytest

from refmodel.cli.main import main
from refmodel.golden.catalog import CHIP
from refmodel.system.sets import all_cases, write_set
from rtl_tb.design.cores import core_files
from rtl_tb.design.loading import with_package
from rtl_tb.simulators.base import Sources
from tests.chip.exact import CONFIGS
from tests.rtl_tb.rigs import linted, need, warnings_of

PARTS = {file.stem: file for file in core_files(CHIP)}


@pytest.fixture(scope="module")
def vectors(tmp_path_factory):
    write_set(root := tmp_path_factory.mktemp("system"), all_cases(CONFIGS["default"], count=0))
    return root


@pytest.fixture
def cosim(vectors, tmp_path, capsys):
    def run(*words):
        code = main(["cosim", "chip", "--vectors", str(vectors), "-o", str(tmp_path / "out"), *map(str, words)])
        return code, "".join(capsys.readouterr())

    return run


def planted(folder, module, old, new):
    text = PARTS[module].read_text()
    assert old in text
    (file := folder / f"{module}.sv").write_text(text.replace(old, new))
    return file


@pytest.mark.parametrize("name", CONFIGS)
def test_lint_is_clean(name, tmp_path):
    assert warnings_of(with_package(Sources(tuple(PARTS.values()), CHIP), CONFIGS[name], tmp_path), tmp_path) == ""


@pytest.mark.parametrize("parameter", ["MOTION_ONLY", "DECIMATOR_CORE"])
def test_lint_is_clean_with_each_parameter(parameter, tmp_path):
    sources = with_package(Sources(tuple(PARTS.values()), CHIP), CONFIGS["default"], tmp_path)
    status, text = linted(tmp_path, "-Wall", "--top-module", CHIP, f"-G{parameter}=1'b1", *sources.files)
    assert status == 0, text


@pytest.mark.parametrize(("bench", "case"), [("plain", "bus_errors"), ("plain", "registers"), ("cocotb", "bus_errors")])
def test_the_chip_passes_on_icarus(cosim, bench, case):
    need("icarus")
    code, said = cosim("--sim", "icarus", "--bench", bench, "--case", case)
    assert (code, "1 case passes" in said) == (0, True), said


@pytest.mark.parametrize(
    ("module", "old", "new", "message"),
    [
        ("chip_arbiter", "{1'b1, write_beat_last[owner], !", "{1'b1, 1'b0, !", "wlast is 0 on beat 2 of 2"),
        ("chip_arbiter", "if (m_axi_awready) m_axi_awvalid", "m_axi_awvalid", "awvalid fell before awready"),
        (
            "chip_arbiter",
            "m_axi_wstrb[n] <= lanes[n/2]",
            "m_axi_wstrb[n] <= 1'b1",
            "is the last to change: the beat at",
        ),
        ("chip_arbiter", "read_address[0+:28], 4'b0}", "read_address[0+:28], 4'b0} - 32'd16", "crosses 4 kB"),
        ("chip_arbiter", "m_axi_bvalid && m_axi_bresp != 0", "1'b0", "READ STATUS, after job 1 (SMOOTH): it reads"),
        ("chip_sequencer", "stored, irq} <= '0", "stored} <= '0", "the interrupt is not low after a reset"),
        ("chip_sequencer", "endmodule", "always @(posedge clk) if (!rst) assert (!irq);\nendmodule", "an assertion"),
        ("chip_writer", " && unanswered == 0", "", "is the last to change: the beat at"),
        ("chip_sequencer", "irq <= done", "irq <= illegal", "WAIT, after job 0 (SMOOTH): a time-out"),
    ],
)
def test_the_plain_bench_finds_a_fault(cosim, tmp_path, module, old, new, message):
    need("icarus")
    options = ("--sim", "icarus", "--bench", "plain", "--case", "bus_errors", "--timeout", 1000)
    code, said = cosim(*options, "--rtl", planted(tmp_path, module, old, new))
    assert (code, message in said) == (1, True), said


@pytest.mark.parametrize(
    ("module", "old", "new", "message"),
    [
        ("chip_arbiter", "m_axi_rvalid && m_axi_rresp != 0", "1'b0", "it reads 00000002, not 0000000a"),
        ("chip_sequencer", "irq <= done", "irq <= illegal", "a time-out"),
        ("chip_arbiter", "{1'b1, write_beat_last[owner], !", "{1'b1, 1'b0, !", "ended before the case did"),
    ],
)
def test_the_cocotb_bench_finds_a_fault(cosim, tmp_path, module, old, new, message):
    need("icarus")
    options = ("--sim", "icarus", "--bench", "cocotb", "--case", "bus_errors", "--timeout", 500)
    code, said = cosim(*options, "--rtl", planted(tmp_path, module, old, new))
    assert (code, message in said) == (1, True), said


def test_an_abort_that_does_not_drain_the_bus_is_found(cosim, tmp_path):
    need("icarus")
    fault = planted(tmp_path, "chip_drain", "beats_owed == 0 && answers_owed == 0 && ", "")
    code, said = cosim("--sim", "icarus", "--bench", "plain", "--case", "aborts", "--latency", 60, "--rtl", fault)
    assert (code, "the interrupt came while the memory still had work" in said) == (1, True), said


@pytest.mark.parametrize("sound", [False, pytest.param(True, marks=pytest.mark.exhaustive)])
def test_a_users_decimator_runs_in_place_of_the_chips_own(cosim, tmp_path, sound):
    need("icarus")
    core = planted(tmp_path, "decimator", "PIXEL_BITS'(carry)", "PIXEL_BITS'(carry)" if sound else "1'b0")
    code, said = cosim("--sim", "icarus", "--case", "decimations" if sound else "filters", "--steady", "--rtl", core)
    assert code == (0 if sound else 1), said


def test_a_module_without_the_shipped_ports_is_refused_and_not_blamed(cosim, tmp_path):
    code, said = cosim("--rtl", planted(tmp_path, "chip_writer", "s_lanes", "s_keep"))
    assert (code, "your chip_writer cannot stand in the chip, since it lacks s_lanes" in said) == (2, True), said


@pytest.mark.parametrize(("name", "why"), [("stitcher", "share"), ("renderer", "share"), ("sampler", "cell values")])
def test_a_module_that_the_chip_does_not_hold_is_refused_with_the_reason(cosim, name, why):
    code, said = cosim("--rtl", core_files(name)[-1])
    assert code == 2
    assert all(text in said for text in (f"holds no module {name}", why, f"refmodel cosim {name} --rtl")), said


@pytest.mark.exhaustive
@pytest.mark.parametrize("bench", ["plain", "cocotb"])
@pytest.mark.parametrize("simulator", ["verilator", "icarus"])
def test_every_case_passes(cosim, simulator, bench):
    need(simulator)
    code, said = cosim("--sim", simulator, "--bench", bench)
    assert code == 0, said


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", ["small", "tiny", "narrowest", "widest", "left_shifts"])
def test_other_configurations_pass(name, tmp_path):
    need("verilator")
    write_set(tmp_path, all_cases(CONFIGS[name]))
    assert main(["cosim", "chip", "--vectors", str(tmp_path), "--bench", "plain", "-o", str(tmp_path / "out")]) == 0
