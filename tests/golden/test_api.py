import inspect
import re
from pathlib import Path

import numpy as np
import pytest
from fxpmath import Fxp

from refmodel import api
from refmodel.api import Scoreboard, load_case, load_config, load_set, simulate
from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.golden.catalog import BLOCK_NAMES, block_named
from refmodel.golden.files.stored import write_case
from refmodel.golden.suite import random_case
from tests.golden.samples import flat_lowpass

ROOT = Path(__file__).parents[2]
SIZE = {"width": 3, "height": 1}


@pytest.fixture
def board():
    board = Scoreboard("lowpass")
    board.predict(SIZE, pixels=[0, 1, 0])
    return board


@pytest.mark.parametrize("pixels", [[0, 1, 0], {"pixel": [[0, 1, 0]]}, {"pixel": Fxp([0, 1, 0], dtype="fxp-u8/0")}])
def test_a_prediction_comes_as_fxp_raw_and_tdata(pixels):
    levels = Scoreboard("lowpass", level_frac=2).predict(SIZE, pixels=pixels)["levels"]
    assert (levels["level"].dtype, levels["level"].get_val().tolist()) == ("fxp-u10/2", [[0.25, 0.5, 0.25]])
    assert (levels.raw["level"].tolist(), levels.tdata) == ([[1, 2, 1]], [1, 2, 1])
    assert (levels.tuser, levels.tlast) == ([True, False, False], [False, False, True])


def test_right_beats_pass_and_a_surplus_fails(board):
    board.check("levels", 4, tlast=0, tuser=1)
    board.check("levels", 8)
    with pytest.raises(AssertionError, match="1 beats of `levels` never came"):
        board.finish()
    board.check("levels", 4, tlast=True)
    board.finish()
    with pytest.raises(AssertionError, match="surplus"):
        board.check("levels", 4)


@pytest.mark.parametrize(
    ("beat", "told"), [((9,), r"got 0x9 \(0.5625\)   \+1 LSB"), ((8, 1), "tlast"), ((8, 0, 1), "tuser")]
)
def test_a_wrong_beat_raises_the_report(board, beat, told):
    board.check("levels", 4)
    with pytest.raises(AssertionError, match=rf"(?s)beat 1 .*{told}"):
        board.check("levels", *beat)


def test_a_reset_drops_what_was_owed(board):
    board.reset()
    with pytest.raises(AssertionError, match="surplus"):
        board.check("levels", 4)


@pytest.mark.parametrize(
    ("registers", "stimulus", "told"),
    [
        (SIZE, {"pixel": [0, 1, 0]}, "nearest is 'pixels'"),
        (SIZE, {}, "inputs must be"),
        ({"width": 3}, {"pixels": [0, 1, 0]}, "registers must be"),
        (SIZE, {"pixels": []}, "not empty"),
        (SIZE, {"pixels": [0, 256, 0]}, "8 bits"),
        (SIZE, {"pixels": [[0], [1, 2]]}, "one length"),
        (SIZE, {"pixels": {"pixel": [0, 256, 0]}}, "0 to 255"),
        (SIZE, {"pixels": {"pixel": [0, 0.5, 0]}}, "raw integers"),
        (SIZE, {"pixels": {"pixel": Fxp([0, 1, 0], dtype="fxp-u8/2")}}, "not fxp-u8/2"),
    ],
)
def test_bad_stimulus_is_explained(board, registers, stimulus, told):
    with pytest.raises(InputError, match=told):
        board.predict(registers, **stimulus)


def test_a_set_loads_as_fxp_arrays(tmp_path):
    write_case(tmp_path / "lowpass" / "flat", flat_lowpass())
    frame = load_set(tmp_path, "lowpass")["flat"].frames[1]
    assert frame.registers == {"width": 4, "height": 3}
    assert np.array_equal(frame.outputs["levels"]["level"].get_val(), np.full((3, 4), 200.0))


@pytest.mark.parametrize("block_name", BLOCK_NAMES)
def test_the_scoreboard_replays_a_stored_case_through_fxp(tmp_path, block_name):
    write_case(tmp_path, random_case(block_named(block_name), Config(), 2, 0))
    case = load_case(tmp_path)
    board = Scoreboard(block_name, case.config)
    for frame in case.frames:
        predicted = board.predict(frame.registers, **frame.inputs)
        assert all(predicted[name] == beats for name, beats in frame.outputs.items())


def test_a_fraction_is_never_cut_off(board):
    board.check("levels", Fxp(0.25, False, 12, 4))
    with pytest.raises(AssertionError, match="-1 LSB"):
        board.check("levels", Fxp(0.4375, False, 12, 4))
    for beat in (
        {"tdata": 4.5},
        {"tdata": np.float32(4.5)},
        {"tdata": Fxp(0.25, False, 12, 2)},
        {"tdata": 4, "tlast": 0.5},
    ):
        with pytest.raises(InputError):
            board.check("levels", **beat)
    board.check("levels", 4.0, tlast=True)
    board.finish()


@pytest.mark.parametrize("stray", ["__MACOSX/flat/._pixels.hex", "flat/dump/levels.hex", "dumps/levels.hex"])
def test_a_stray_folder_is_no_case(tmp_path, stray):
    write_case(tmp_path / "lowpass/flat", flat_lowpass())
    (tmp_path / "lowpass" / stray).parent.mkdir(parents=True)
    (tmp_path / "lowpass" / stray).write_text("0\n")
    assert list(load_set(tmp_path, "lowpass")) == ["flat"]


@pytest.mark.parametrize("block_name", ["gme", "stitcher"])
def test_a_result_is_not_the_scoreboards_own_state(block_name):
    case = load_set(ROOT / "vectors", block_name)["video_inherited" if block_name == "gme" else "video"]
    board = Scoreboard(block_name, case.config)
    for frame in case.frames:
        predicted = board.predict(frame.registers, **frame.inputs)
        for name, beats in predicted.items():
            assert beats == frame.outputs.get(name, beats)
            for values in beats.raw.values():
                values[...] = 0
    with pytest.raises(AssertionError, match="expected"):
        board.check(board.ports.outputs[0].name, 0)


def test_an_empty_list_goes_in_and_comes_out():
    registers, board = {"shift": 0, "trim": 0}, Scoreboard("accumulator")
    fields = [item.name for item in board.ports.inputs[0].fields]
    for empty in ([], [[]], [0], dict.fromkeys(fields, ())):
        verdicts = board.predict(registers, measurements=empty)["verdicts"]
        assert (verdicts["kept"].shape, verdicts["kept"].get_val().tolist(), verdicts.tdata) == ((1, 0), [[]], [0])
        assert verdicts["kept"].dtype == "fxp-u1/0"
        board.check("verdicts", 0, 1, 1)
    stored = load_set(ROOT / "vectors", "accumulator").values()
    frame = next(frame for case in stored for frame in case.frames if not frame.inputs["measurements"].raw["x"].size)
    assert board.predict(frame.registers, **frame.inputs) == frame.outputs


@pytest.mark.parametrize(
    "value",
    [Fxp(3, dtype="fxp-u8/0", scale=3), Fxp(3, dtype="fxp-u8/0", bias=2), Fxp(3 + 1j, dtype="fxp-s8/0-complex")],
)
def test_a_scaled_or_complex_fxp_is_refused_wherever_it_is_given(value):
    board = Scoreboard("blender")
    calls = (
        lambda: Scoreboard("lowpass").predict({"width": 1, "height": 1}, pixels={"pixel": value}),
        lambda: Scoreboard("lowpass").predict({"width": value, "height": 1}, pixels=[0]),
        lambda: Scoreboard("decimator").check("means", value),
        lambda: board.check("cells", value),
        lambda: board.check("cells", 0, value),
    )
    for call in calls:
        with pytest.raises(InputError, match=r"scale or a bias|complex"):
            call()


@pytest.mark.parametrize("bad", [None, object(), 2.5, float("nan"), float("inf"), 1j, b"3", [3, 1], {3: 1}, [[0], []]])
def test_a_bad_argument_raises_input_error(bad):
    board = Scoreboard("lowpass")
    calls = [
        *(lambda f=function: f(bad) for function in (Scoreboard, load_config, load_case, api.load_plugin)),
        lambda: Scoreboard("lowpass", bad),
        lambda: Scoreboard("lowpass", lanes=bad),
        lambda: Scoreboard("lowpass", level_frac=bad),
        lambda: load_set(bad, "lowpass"),
        lambda: load_set(ROOT / "vectors", bad),
        lambda: api.stock_block(bad),
        lambda: board.predict(bad, pixels=[0, 1, 0]),
        lambda: board.predict({"width": bad, "height": 1}, pixels=[0, 1, 0]),
        lambda: board.predict(SIZE, pixels=bad),
        lambda: board.predict(SIZE, pixels={"pixel": bad}),
        lambda: board.predict(SIZE, bad, pixels=[0, 1, 0]),
        lambda: board.check(bad, 0),
        lambda: board.check("levels", bad),
        *(lambda n=name: simulate("lowpass", ROOT / "vectors", **{n: bad}) for name in ("rtl", "latency", "seed")),
        lambda: simulate("lowpass", bad),
    ]
    for call in calls:
        with pytest.raises(InputError):
            call()


def test_the_documented_signatures_are_the_real_ones():
    page = (ROOT / "docs/python-api.md").read_text(encoding="utf-8")
    shown = re.findall(r"`(\w+)\((.*?)\)`", "".join(re.findall(r"^\| `.*? \|", page, re.MULTILINE)))
    assert len(shown) >= 10 and load_config(source="small") == load_config("small")
    for name, text in shown:
        real = inspect.signature(getattr(api, name, None) or getattr(Scoreboard("lowpass"), name))
        bare = [each.replace(annotation=each.empty) for each in real.parameters.values()]
        assert str(inspect.Signature(bare)) == f"({text})".replace('"', "'"), name


def test_several_lanes_a_transfer():
    """A decimator that does not shrink copies its input: two lines of three pixels."""
    board, registers = Scoreboard("decimator", lanes={"pixels": 2, "means": 4}), {"width": 3, "height": 2, "shift": 0}
    for _ in range(3):
        means = board.predict(registers, pixels=[[0x0201, 0xFF03], [0x0504, 0xFF06]])["means"]
    assert means.tdata == [1, 2, 3, 4, 5, 6]
    board.check("means", 0x77030201, tlast=1, tuser=1, filled=3)
    board.check("means", 0x00060504, tlast=1, tuser=0)
    for transfer, told in (
        ((0x00030901,), r"(?s)beat 1 \(frame 0, x 1, y 0\).*\+7 LSB.*lane 1 of transfer 0"),
        ((0x00060504, 0), r"(?s)beat 5 .*tlast.*lane 2 of transfer 1"),
        ((0x00030201, 1, 1, 4), r"4 lane\(s\) are filled, where 3 should be"),
    ):
        with pytest.raises(AssertionError, match=told):
            board.check("means", *transfer)
    with pytest.raises(AssertionError, match="3 beats of `means` never came"):
        board.finish()


def test_filled_gives_a_lines_length_where_no_register_does():
    board = Scoreboard("warper", lanes=2)
    registers = {item.name: 0 for item in board.ports.registers}
    assert board.predict(registers, points=[0, 0])["positions"].raw["u"].shape == (1, 4)
    assert board.predict(registers, {"points": 1}, points=[0, 0])["positions"].raw["u"].shape == (1, 3)
