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

RELEASE = Path(__file__).with_name("0.1.0")
CHECKSUM = "b70c538be1953e0085524e4ded6d76734cc47daffb53b5ce7f91e87cc882764f"
FLAGS, JSON_KEYS, PORTS, CONSTANTS = (
    json.loads((RELEASE / f"{name}.json").read_text()) for name in ("flags", "json_keys", "ports", "constants")
)


def checksum(folder):
    files = sorted(file for file in folder.rglob("*") if file.is_file() and "__pycache__" not in file.parts)
    contents = (file.relative_to(folder).as_posix().encode() + file.read_bytes() for file in files)
    return hashlib.sha256(b"".join(contents).replace(b"\r\n", b"\n")).hexdigest()


def test_nothing_has_rewritten_the_frozen_files():
    assert checksum(RELEASE) == CHECKSUM


@pytest.mark.parametrize("name", ["default", "chip"])
def test_every_block_gives_the_released_bits(name, capsys):
    assert main(["vectors", "--check", str(RELEASE / "vectors" / name), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["blocks"].keys() == {*PORTS, "starter"}


@pytest.mark.parametrize("key", [key for key in SETTINGS if key.endswith("_rounding")])
def test_the_frozen_cases_would_notice_another_rounding(key, tmp_path):
    block = SETTINGS[key].block
    for manifest in Path(shutil.copytree(RELEASE / "vectors/chip" / block, tmp_path / block)).glob("*/manifest.json"):
        stored = json.loads(manifest.read_text())
        manifest.write_text(json.dumps(stored | {"config": stored["config"] | {key: "half_even"}}))
    assert main(["vectors", "--check", str(tmp_path)]) == 1


def test_a_stored_configuration_opens_whole():
    stored = tomllib.loads((RELEASE / "chip.toml").read_text())
    assert stored.items() <= asdict(api.load_config(RELEASE / "chip.toml")).items()


def test_the_defaults_are_the_released_ones():
    stored = json.loads((RELEASE / "vectors/default/gme/solver_ties/manifest.json").read_text())["config"]
    assert replace(Config(), **stored) == Config()


def test_a_stored_port_file_still_maps_its_core(tmp_path):
    need("icarus")
    core = ["--rtl", str(RELEASE / "mixer.v"), "--ports", str(RELEASE / "mixer.toml")]
    widths = ["--set", "cell_frac=4", "--set", "count_bits=6"]
    assert main(["cosim", "blender", *core, *widths, "--case", "ties", "-o", str(tmp_path)]) == 0


def arguments_of(command):
    commands = next(each for each in build_parser(command)._actions if isinstance(each, argparse._SubParsersAction))
    actions = commands.choices[command]._actions
    positionals = [action for action in actions if not action.option_strings]
    named = {name: action for action in actions for name in action.option_strings}
    return named | {f"positional {place}": action for place, action in enumerate(positionals)}


@pytest.mark.parametrize("command", dict.fromkeys(name.split()[0] for name in FLAGS))
def test_a_command_takes_its_released_arguments(command):
    released = {name.partition(" ")[2]: was for name, was in FLAGS.items() if name.split()[0] == command}
    arguments = arguments_of(command)
    for name, was in released.items():
        assert arguments[name].nargs == was["nargs"], name
        assert arguments[name].choices is None or set(was["choices"]) <= set(arguments[name].choices), name
    required = {name for name, action in arguments.items() if action.required}
    assert required <= {name for name, was in released.items() if was["required"]}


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
    for line, keys in JSON_KEYS.items():
        assert main([*line.split(), "--json"]) == 0, line
        assert set(keys) - set(key_paths(json.loads(capsys.readouterr().out))) == set(), line
    columns = (RELEASE / "motion_columns.txt").read_text().strip().split(",")
    assert Path("sprite/motion.csv").read_text().splitlines()[0].split(",")[: len(columns)] == columns


@pytest.mark.parametrize("stem", PORTS)
def test_a_core_has_its_released_ports(stem):
    ports = load_design(block_named(stem), Config(), need("icarus", "verilator")).ports
    assert {name: [port.direction, port.bits] for name, port in ports.items()} == PORTS[stem]


def test_the_package_has_its_released_constants():
    constants = re.findall(r"localparam int (\w+) = (\d+);", package_text(Config()))
    assert CONSTANTS.items() <= {name: int(value) for name, value in constants}.items()


@pytest.mark.parametrize(
    "program", ["python_api", "cosim", pytest.param("hardware", marks=[pytest.mark.exhaustive, pytest.mark.slow_in_ci])]
)
def test_a_program_from_the_manual_runs(program, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    if program == "cosim":
        need("verilator")
    made = runpy.run_path(str(RELEASE / "programs" / f"{program}.py"))
    if program == "cosim":
        assert re.match(r"True \[\([1-9]\d+, \{'frame': [1-9]", capsys.readouterr().out)
    elif program == "hardware":
        assert made["luts"] > 100


def test_the_names_that_the_manual_showed_are_there():
    assert {"Beats", "Config", "Frame", "InputError", "Scoreboard", "StoredCase", "load_case"} <= set(api.__all__)
    scene = import_module("refmodel.video.scene").scene_clip(32, 24, 2)
    assert scene.to_world is not None and len([*scene.masks()]) == len([*scene.backgrounds()]) == 2


def test_the_modules_that_the_manual_ran_still_run(tmp_path):
    page = Path(shutil.copy(ROOT / "docs/blocks/gate.md", tmp_path))
    subprocess.run([sys.executable, "-m", "refmodel.golden.pages", page], check=True, cwd=ROOT)
    assert page.read_text(encoding="utf-8") == (ROOT / "docs/blocks/gate.md").read_text(encoding="utf-8")
    command = [sys.executable, "-m", "refmodel.golden.committed", "no_such_block"]
    assert "unknown block" in subprocess.run(command, capture_output=True, text=True, cwd=ROOT).stderr
