"""What users stored with a release, or wrote against it, keeps working."""

import argparse
import hashlib
import json
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
from dataclasses import asdict, replace
from importlib import import_module
from pathlib import Path

import pytest

from refmodel import api
from refmodel.cli.main import build_parser, main
from refmodel.config.settings import SETTINGS, Config
from refmodel.golden.catalog import block_named
from rtl_tb.design.loading import load_design
from rtl_tb.export.package import package_text
from tests.rtl_tb.rigs import ROOT, need

FIRST, SECOND = RELEASES = [Path(__file__).with_name(name) for name in ("0.1.0", "0.2.0")]
CHECKSUMS = {
    FIRST: "b70c538be1953e0085524e4ded6d76734cc47daffb53b5ce7f91e87cc882764f",
    SECOND: "e1b3af57d4f27760ad4d8debae64c4877998c70606db3f3a365f55e2a0983d00",
}
SLOW = pytest.mark.exhaustive
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def stored(release, name):
    return json.loads((release / f"{name}.json").read_text())


def checksum(folder):
    files = sorted(file for file in folder.rglob("*") if file.is_file() and "__pycache__" not in file.parts)
    contents = (file.relative_to(folder).as_posix().encode() + file.read_bytes() for file in files)
    return hashlib.sha256(b"".join(contents).replace(b"\r\n", b"\n")).hexdigest()


@each_release
def test_nothing_has_rewritten_the_frozen_files(release):
    assert checksum(release) == CHECKSUMS[release]


@pytest.mark.parametrize(
    "folder",
    [folder for release in RELEASES for folder in sorted(release.glob("vectors/*"))],
    ids=lambda folder: f"{folder.parents[1].name}-{folder.name}",
)
def test_every_block_and_the_chip_give_the_released_bits(folder, capsys):
    assert main(["vectors", "--check", str(folder), "--json"]) == 0
    checked = {block: {*found["cases"]} for block, found in json.loads(capsys.readouterr().out)["blocks"].items()}
    assert checked == {block.name: {case.name for case in block.iterdir()} for block in folder.iterdir()}


@pytest.mark.parametrize("key", [key for key in SETTINGS if key.endswith("_rounding")])
def test_the_frozen_cases_would_notice_another_rounding(key, tmp_path):
    block = SETTINGS[key].block
    for manifest in Path(shutil.copytree(FIRST / "vectors/chip" / block, tmp_path / block)).glob("*/manifest.json"):
        was = json.loads(manifest.read_text())
        manifest.write_text(json.dumps(was | {"config": was["config"] | {key: "half_even"}}))
    assert main(["vectors", "--check", str(tmp_path)]) == 1


@each_release
def test_a_stored_configuration_opens_whole(release):
    keys = tomllib.loads((release / "chip.toml").read_text())
    assert keys.items() <= asdict(api.load_config(release / "chip.toml")).items()


def test_the_defaults_and_presets_are_the_released_ones():
    keys = stored(FIRST, "vectors/default/gme/solver_ties/manifest")["config"]
    assert replace(Config(), **keys) == Config()
    for preset, keys in stored(SECOND, "presets").items():
        assert keys.items() <= asdict(api.load_config(preset)).items(), preset


def macros(header):
    return dict(re.findall(r"^#define (\S+) +(.*?) *(?:/\*.*)?$", header.read_text(), re.MULTILINE))


@pytest.mark.parametrize(("name", "config"), [("default", "default"), ("tiny", "tiny"), ("chip", SECOND / "chip.toml")])
def test_the_header_has_its_released_id_registers_and_ranges(name, config, tmp_path):
    assert main(["hdl", "--config", str(config), "-o", str(tmp_path)]) == 0
    released = macros(SECOND / "headers" / f"{name}.h")
    assert {"CHIP_ID", "CHIP_REG_COUNT_LIMIT", "CHIP_RIM_MAX"} <= released.keys()
    assert released.items() <= macros(tmp_path / "chip.h").items()


@SLOW
@pytest.mark.slow_in_ci
def test_the_chip_passes_the_released_system_vectors(tmp_path):
    need("verilator")
    assert main(["cosim", "chip", "--vectors", str(SECOND / "vectors/default"), "-o", str(tmp_path)]) == 0


def cosim(block, *options):
    """On the released cases of the default configuration."""
    need("icarus")
    return main(["cosim", block, "--vectors", str(SECOND / "vectors/default"), *map(str, options)])


@pytest.mark.parametrize(
    "block", [pytest.param(block, marks=() if block == "blender" else SLOW) for block in stored(SECOND, "ports")]
)
def test_a_released_core_passes_as_a_users_own(block, tmp_path):
    assert cosim(block, "--rtl", *sorted(SECOND.glob("cores/*.sv")), "--top", block, "-o", tmp_path) == 0


@pytest.mark.parametrize("folder", [FIRST, SECOND / "port_files"], ids=[release.name for release in RELEASES])
def test_a_stored_port_file_still_maps_its_core(folder, tmp_path):
    need("icarus")
    core = ["--rtl", str(folder / "mixer.v"), "--ports", str(folder / "mixer.toml")]
    widths = ["--set", "cell_frac=4", "--set", "count_bits=6"]
    assert main(["cosim", "blender", *core, *widths, "--case", "ties", "-o", str(tmp_path)]) == 0


@pytest.mark.parametrize(
    "core", ["two_lanes", "axi_renderer", pytest.param("axi_stitcher", marks=[SLOW, pytest.mark.slow_in_ci])]
)
def test_a_stored_port_file_with_lanes_or_a_bus_still_maps_its_core(core, tmp_path):
    ports = SECOND / "port_files" / f"{core}.toml"
    block = tomllib.loads(ports.read_text())["block"]
    assert cosim(block, "--rtl", ports.with_suffix(".sv"), "--ports", ports, "-o", tmp_path) == 0


def test_a_stored_port_file_with_registers_on_a_bus_still_maps_the_manuals_core(tmp_path):
    """The released core is not held, since its ready followed its valid within a clock, which AXI forbids."""
    core, ports = ROOT / "docs/buses/lite_decimator.sv", SECOND / "port_files/lite_decimator.toml"
    assert cosim("decimator", "--rtl", core, "--ports", ports, "-o", tmp_path) == 0


def arguments_of(command):
    commands = next(each for each in build_parser(command)._actions if isinstance(each, argparse._SubParsersAction))
    actions = commands.choices[command]._actions
    positionals = [action for action in actions if not action.option_strings]
    named = {name: action for action in actions for name in action.option_strings}
    return named | {f"positional {place}": action for place, action in enumerate(positionals)}


@each_release
@pytest.mark.parametrize("command", dict.fromkeys(name.split()[0] for name in stored(SECOND, "flags")))
def test_a_command_takes_its_released_arguments(release, command):
    flags = stored(release, "flags")
    released = {name.partition(" ")[2]: was for name, was in flags.items() if name.split()[0] == command}
    arguments = arguments_of(command)
    for name, was in released.items():
        assert arguments[name].nargs == was["nargs"], name
        assert arguments[name].choices is None or set(was["choices"]) <= set(arguments[name].choices), name
    required = {name for name, action in arguments.items() if action.required}
    assert not released or required <= {name for name, was in released.items() if was["required"]}


def key_paths(value, before=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield before + key
            yield from key_paths(inner, f"{before}{key}.")
    elif isinstance(value, list):
        for inner in value:
            yield from key_paths(inner, before)


def test_commands_write_their_released_keys_and_columns(tmp_path, monkeypatch, capsys):
    need("icarus")
    monkeypatch.chdir(tmp_path)
    keys_by_line = stored(SECOND, "json_keys")
    for line, keys in stored(FIRST, "json_keys").items():
        keys_by_line[line] += keys
    for line, keys in keys_by_line.items():
        assert main([*line.split(), "--json"]) == 0, line
        assert set(keys) - set(key_paths(json.loads(capsys.readouterr().out))) == set(), line
    for release in RELEASES:
        columns = (release / "motion_columns.txt").read_text().strip().split(",")
        assert Path("sprite/motion.csv").read_text().splitlines()[0].split(",")[: len(columns)] == columns


@pytest.mark.parametrize("block", stored(SECOND, "ports"))
def test_a_core_has_its_released_ports(block):
    ports = load_design(block_named(block), Config(), need("icarus", "verilator")).ports
    ports = {name: [port.direction, port.bits] for name, port in ports.items()}
    assert ports == stored(SECOND, "ports")[block] == stored(FIRST, "ports").get(block, ports)


def test_the_chip_has_its_released_ports():
    def ports(file):
        header = re.sub(r"//.*", "", file.read_text()).partition("module chip")[2].partition(");")[0]
        found = re.findall(r"(input|output)\s+(?:wire|var|logic|\s)*(\[.*?\])?\s*(\w+)", header)
        return {name: (direction, "".join(bits.split())) for direction, bits, name in found}

    released = ports(SECOND / "cores/chip.sv")
    assert released["irq"] == ("output", "")
    assert ports(ROOT / "rtl_tb/hdl/chip/chip.sv") == released


@each_release
def test_the_package_has_its_released_constants(release):
    constants = re.findall(r"localparam int (\w+) = (\d+);", package_text(Config()))
    values = {name: int(value) for name, value in constants}
    values["CHIP_REGISTERS"] = values["CHIP_FIRST_REGISTERS"]  # a later revision of the map adds to their number
    assert stored(release, "constants").items() <= values.items()


@each_release
@pytest.mark.parametrize(
    "program", ["python_api", "cosim", pytest.param("hardware", marks=[SLOW, pytest.mark.slow_in_ci])]
)
def test_a_program_from_the_manual_runs(release, program, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    if program == "cosim":
        need("verilator")
    made = runpy.run_path(str(release / "programs" / f"{program}.py"))
    if program == "cosim":
        assert re.match(r"True \[\([1-9]\d+, \{'frame': [1-9]", capsys.readouterr().out)
    elif program == "hardware":
        assert made["luts"] > 100


def test_the_names_that_the_manual_showed_are_there():
    names = "Beats Config Frame InputError Scoreboard StoredCase load_case load_config load_set simulate"
    assert set(names.split()) <= set(api.__all__)
    scene = import_module("refmodel.video.scene").scene_clip(32, 24, 2)
    assert scene.to_world is not None and len([*scene.masks()]) == len([*scene.backgrounds()]) == 2


def test_the_modules_that_the_manual_ran_still_run(tmp_path):
    page = Path(shutil.copy(ROOT / "docs/blocks/gate.md", tmp_path))
    subprocess.run([sys.executable, "-m", "refmodel.golden.pages", page], check=True, cwd=ROOT)
    assert page.read_text(encoding="utf-8") == (ROOT / "docs/blocks/gate.md").read_text(encoding="utf-8")
    command = [sys.executable, "-m", "refmodel.golden.committed", "no_such_block"]
    assert "unknown block" in subprocess.run(command, capture_output=True, text=True, cwd=ROOT).stderr
