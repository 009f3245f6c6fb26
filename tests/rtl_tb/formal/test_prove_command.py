"""Proofs of sound cores, and of cores with one planted fault each."""

import json
import re
from pathlib import Path

import pytest

from refmodel.cli.main import main
from refmodel.golden.files.stored import read_case
from rtl_tb.design.cores import core_files
from tests.rtl_tb.rigs import ROOT, fault, need

pytestmark = [pytest.mark.exhaustive, pytest.mark.slow_in_ci, pytest.mark.usefixtures("tools")]

STAGED = Path(__file__).with_name("staged.sv")
MIXER, MIXER_PORTS = ROOT / "docs/tutorial/mixer.v", ROOT / "docs/tutorial/mixer.toml"
MIXER_WIDTHS = ("--set", "cell_frac=4", "--set", "count_bits=6")


def staged(name):
    return "--rtl", str(STAGED), "-P", "=".join(fault(STAGED, name))


def edited(file, folder, *changes):
    text = file.read_text()
    for old, new in changes:
        text, count = re.subn(old, new, text)
        assert count, old
    (folder / file.name).write_text(text)
    return folder / file.name


def shipped(block_name, module):
    return next(file for file in core_files(block_name) if file.stem == module)


def test_every_shipped_core_passes_and_most_with_no_bound(tmp_path, capsys):
    assert main(["prove", "all", "-o", str(tmp_path), "--json"]) == 0
    blocks = json.loads(capsys.readouterr().out)["blocks"]
    assert sum(block["status"] == "proved" for block in blocks.values()) >= 7
    rules = [(block_name, each) for block_name, block in blocks.items() for each in block["rules"]]
    compared = {block_name: each["status"] for block_name, each in rules if each["rule"] == "model"}
    assert compared == {"sampler": "proved", "blender": "proved"}
    assert all(each["status"] == "proved" for _, each in rules if each["rule"] == "reset")
    assert all((each["depth"] == 20) == (each["status"] == "bounded") for _, each in rules)


@pytest.mark.parametrize(
    ("block_name", "settings"),
    [
        ("blender", "blender_rounding=half_even chroma_frac=2 candidate_frac=1"),
        ("blender", "blender_rounding=truncate pixel_bits=10 count_bits=3"),
        ("sampler", "sampler_rounding=half_even interpolation=bilinear phase_bits=4 level_frac=0"),
        ("sampler", "phase_bits=1"),  # so short a table stays a `case`, with an unknown default
    ],
)
def test_the_proof_follows_the_configuration(block_name, settings, prove):
    code, _, rules = prove(block_name, *(f"--set={setting}" for setting in settings.split()))
    assert (code, rules["model"]["status"]) == (0, "proved")


@pytest.mark.parametrize("name", [None, "PRODUCT"])
def test_a_core_with_other_timing_is_proved(name, prove):
    code, summary, _ = prove("blender", *staged(name))
    assert (code, summary["status"], summary["first_beats"]) == (0, "proved", {"cells": 8})


def test_a_blender_wrong_for_one_value_of_one_field_fails_in_cosim_too(prove, tmp_path, capsys):
    code, summary, rules = prove("blender", *staged("ONE_VALUE"))
    assert code == 1 and [rule for rule, each in rules.items() if each["status"] != "proved"] == ["model"]
    assert "sprite_v 0x3039" in rules["model"]["detail"]
    waves, case = map(Path, summary["counterexamples"])
    assert "$scope module inner $end" in waves.read_text()
    assert 12345 in read_case(case).case.jobs[0].inputs["pixels"]
    replay = ["cosim", "blender", "--sim", need("icarus").name, "--vectors", str(case), "-o", str(tmp_path / "cosim")]
    assert main([*replay, *staged("ONE_VALUE")]) == 1
    assert main([*replay, *staged(None)]) == 0


@pytest.mark.parametrize(
    ("name", "rule", "words"),
    [
        ("WITHDRAWS", "steady", "tvalid falls"),
        ("ASSUMES", "steady", "tvalid falls"),
        ("CHANGES", "steady", "changes while stalled"),
        ("X_DATA", "steady", "tlast changes"),
        ("NO_RESET", "reset", "on clock 1, tvalid is high"),
        ("STALE", "idle", "before any has come in"),
        ("PADDING", "padding", "not zero"),
        ("OVERRUNS", "padding", "not zero"),
        ("NO_USER", "start", "lacks tuser"),
    ],
)
def test_a_broken_rule_gives_a_waveform(name, rule, words, prove, tmp_path):
    code, _, rules = prove("blender", *staged(name))
    assert (code, rules[rule]["status"]) == (1, "failed") and words in rules[rule]["detail"]
    clock = int(re.match(r"on clock (\d+)", rules[rule]["detail"])[1])
    assert (tmp_path / f"out/blender-{rule}-cells.vcd").read_text().endswith(f"#{10 * clock + 10}\n")


def test_a_fault_that_needs_a_stall_gives_no_vector_case(prove):
    code, summary, rules = prove("blender", *staged("LOSES"))
    assert (code, rules["model"]["status"]) == (1, "failed")
    assert [Path(file).name for file in summary["counterexamples"]] == ["blender-model-cells.vcd"]


def test_a_fault_too_deep_to_find_is_not_a_pass(prove):
    code, summary, rules = prove("blender", *staged("WEARS_OUT"), "--depth", 1, "--config", "small")
    assert (code, summary["passed"], rules["model"]["status"]) == (1, False, "not proved")


def test_a_core_that_never_offers_a_beat_is_not_a_pass(prove):
    code, _, rules = prove("blender", *staged("WAITS_FOR_READY"), "--timeout", 1)
    assert (code, rules["output"]["status"]) == (1, "not proved")


def test_a_time_out_is_not_a_pass(prove):
    code, _, rules = prove("matcher", "--effort", 1, "--timeout", 1, "--depth", 200)
    assert (code, rules["steady"]["status"], rules["steady"]["detail"]) == (1, "not proved", "no answer in 1 s.")


def test_a_bounded_check_starts_where_beats_appear(prove, tmp_path):
    """The solver's first beat is far beyond the depth."""
    core = edited(shipped("solver", "solver"), tmp_path, (r"finished \|\| \(m_axis.*;", "finished;"))
    code, summary, rules = prove("solver", "--rtl", core, "--effort", 1, "--depth", 3)
    assert (code, rules["steady"]["status"]) == (1, "failed") and summary["first_beats"]["update"] > 44


def test_a_sampler_with_one_wrong_tap_is_caught(prove, tmp_path):
    taps = edited(shipped("sampler", "tap_table"), tmp_path, (r"\(phase\);", "(phase) ^ {phase == 9, 2'b0};"))
    code, _, rules = prove("sampler", "--rtl", shipped("sampler", "sampler"), taps, "--config", "small")
    assert (code, rules["model"]["status"]) == (1, "failed")
    assert re.search(r"phase_[xy] 0x9\b", rules["model"]["detail"])


@pytest.mark.parametrize(
    ("source_changes", "port_changes", "status"),
    [
        ([], [], "proved"),
        ([], [('valid = "out_valid"', "latency = 3")], "proved"),
        ([(r"in_sof \? (\w+) : kept_\w+", r"\1")], [], "failed"),
        ([(r"in_sof \? (\w+) : kept_\w+", r"\1")], [("reset_active", "hold_registers = true\nreset_active")], "proved"),
        ([(r"if \(in_valid\) \{kept", "{kept")], [], "failed"),
        ([(r"\[1:2\*\*CW-1\]", "[1:2**CW-2]"), (r"n < 2 \*\* CW", "n < 2 ** CW - 1")], [], "failed"),
    ],
    ids=["as it is", "no valid", "unlatched registers", "held registers", "latches in a gap", "short table"],
)
def test_a_core_with_its_own_ports(source_changes, port_changes, status, prove, tmp_path):
    (folder := tmp_path / "my cores").mkdir()
    files = "--rtl", edited(MIXER, folder, *source_changes), "--ports", edited(MIXER_PORTS, folder, *port_changes)
    code, summary, rules = prove("blender", *files, *MIXER_WIDTHS)
    assert (code, rules["model"]["status"]) == (int(status != "proved"), status)
    assert "steady" not in rules and "back-pressure on `cells`" in summary["not_checked"]


def test_macros_includes_tables_and_a_long_reset(prove, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("$headers").mkdir()
    Path("$headers/files.vh").write_text("`define READ(table) $readmemh(`FILE, table)\n")
    Path("weights.hex").write_text("".join(f"{round(4096 / n):x}\n" for n in range(1, 64)))
    changes = [
        ("module mixer", '`include "files.vh"\nmodule mixer'),
        ("initial for .*", "initial `READ(weights);"),
        ("reg valid1, valid2;", "reg valid1, valid2; wire [2:0] chain = {chain[1:0] & {2{enable}}, in_valid};"),
        (r" or negedge aresetn\)[^;]*;\s*else", ")"),
        ("in_valid && enable", "chain[2]"),
    ]
    options = "--rtl", edited(MIXER, tmp_path, *changes), "-I", "$headers", "-D", 'FILE="weights.hex"', *MIXER_WIDTHS
    for clocks, status in ((3, "proved"), (2, "failed")):
        ports = edited(MIXER_PORTS, tmp_path, ("reset_active", f"reset_clocks = {clocks}\nreset_active"))
        assert prove("blender", *options, "--ports", ports)[1]["status"] == status


def test_a_core_with_no_reset_starts_from_its_initial_values(prove, tmp_path):
    core = edited(MIXER, tmp_path, ("reg valid1, valid2;", "reg valid1 = 0, valid2 = 0; initial out_valid = 0;"))
    changes = ('reset = "aresetn"', "reset = false\nreset_clocks = 1"), ("enable = 1", "enable = 1\naresetn = 1")
    _, summary, rules = prove(
        "blender", "--rtl", core, "--ports", edited(MIXER_PORTS, tmp_path, *changes), *MIXER_WIDTHS
    )
    assert summary["status"] == "proved" and "reset" not in rules and "initial values" in summary["not_checked"][0]


def test_a_large_queue_that_drives_the_output_is_built(prove, tmp_path):
    """While the memory may give any word, the beat seems to change."""
    files = "--rtl", Path(__file__).with_name("queued.sv"), "--effort", 1, "--depth", 8
    code, _, rules = prove("composer", *files, "--config", "small")
    assert code == 0 and rules["steady"]["status"] in ("proved", "bounded")


def test_the_report_says_how_to_see_a_failure(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = ["--rtl", str(MIXER), "--ports", str(MIXER_PORTS), *MIXER_WIDTHS]
    assert main(["prove", "blender", *options, "-P", "ROUND=0"]) == 1
    report = capsys.readouterr().out
    assert report.startswith("blender FAILS.") and "Waves: build/prove/blender-model-cells.vcd" in report
    assert "Replay: refmodel cosim blender --vectors build/prove/blender/counterexample --rtl" in report
    assert main(["prove", "blender", *options]) == 0
    assert not list(tmp_path.rglob("*.vcd"))


def test_a_gated_clock_is_refused(tmp_path, capsys):
    assert main(["prove", "blender", "-o", str(tmp_path), *staged("GATED_CLOCK")]) == 2
    assert "staged has a gated clock" in capsys.readouterr().err
