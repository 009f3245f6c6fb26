"""Each mistake in a plug-in is told with its file and line, ends in exit 2, and leaves nothing written."""

from pathlib import Path

import pytest

from refmodel.api import InputError, Scoreboard, load_config, load_plugin
from refmodel.golden.catalog import BLOCK_NAMES, stock_block
from refmodel.golden.plugins.checks import require_ports
from tests.plugins.examples import MEDIAN, MIX, SHIFT_BLENDER, edited, line_of

RESULT = "median_of(plane)[..., None]"
RETURN = 'return Result({"medians"'
COUNTER = ("def model(", "calls = []\n\n\ndef model("), (RESULT, f"{RESULT} * 0 + len(calls.append(0) or calls) % 2")


@pytest.mark.parametrize(
    ("edits", "line", "told"),
    [
        ([(RESULT, f"{RESULT} + 1")], RETURN, "medians.pixel is 256 at line"),
        ([(RESULT, f"{RESULT} - 1")], RETURN, "holds 0 to 255"),
        ([(RESULT, "median_of(plane)")], RETURN, "[..., None] adds the last axis"),
        ([(RESULT, "median_of(plane).T[..., None]")], RETURN, "as it follows pixels"),
        ([(RESULT, f"{RESULT} / 2")], RETURN, "holds float64, not raw integers"),
        ([(RESULT, f"{RESULT}.astype(object) + (1 << 70)")], RETURN, "no integer of 64 bits"),
        ([('{"medians"', '{"median"')], "return Result", "must be a dict of [medians], not [median]"),
        ([("return Result(", "return (")], 'return ({"medians"', "not dict"),
        (COUNTER, "def model", "different results in two calls"),
        ([("[..., 4]", "[..., 9]")], "np.sort", "`model` of median raised IndexError"),
        ([("    plane = job", "    raise SystemExit\n    plane = job")], "raise System", "raised SystemExit"),
        ([("def model(config, job, previous)", "def model(job)")], "def model", "raised TypeError"),
        ([("def model(config, job, previous):", "def model(config, job, previous)")], "def model", "SyntaxError"),
        ([("import numpy as np", "import absent")], "import absent", "No module named 'absent'"),
        ([("config.pixel_bits", "config.pixel_bit")], "pixel_bit", "AttributeError"),
        ([("unsigned(config.pixel_bits)", "unsigned(64)")], "unsigned(64)", "a field has 1 to 63"),
        ([("unsigned(config.pixel_bits)", "8")], 'Field("pixel"', "must be unsigned(bits)"),
        ([('("height", "width")', '("rows", "width")')], '"rows"', "uses rows, which is no register"),
        ([('("height", "width")', '("height", "width.real")')], "width.real", "may hold only registers"),
        ([('shape="pixels"', 'shape="pixel"')], 'Stream("medians"', "name of an earlier input"),
        ([('Stream("medians"', 'Stream("../medians"')], "../medians", "cannot name a stream"),
        ([('Stream("medians"', 'Stream("pixels"')], 'Stream("pixels"', "two streams are named pixels"),
        ([('"the frame"', r'"the\nframe"')], 'Stream("pixels"', "one line of text"),
        ([('Block("median"', 'Block("chip"')], "PLUGIN", "another use"),
        ([("blocks=[Block", "blocks=[None, Block")], "PLUGIN", "must be a list of Block"),
        ([("PLUGIN =", "plugin =")], '"""A new', "it must set PLUGIN"),
    ],
)
def test_a_mistake_is_placed(refmodel, edits, line, told):
    file = edited(MEDIAN, *edits)
    code, said = refmodel("vectors", "--plugin", file, "--block", "median", "-o", "out")
    assert code == 2 and f" median.py:{line_of(file, line)}: " in said and told in said, said
    assert [path.name for path in Path().iterdir()] == ["median.py"]


@pytest.mark.parametrize(
    ("edit", "line", "told"),
    [
        (('"gain": -1', '"gain": -17'), "def corner_cases", "register gain is -17"),
        (('"b": ones', '"b": ones[1:]'), "def corner_cases", "b has 1 line of 3 beats, but must have 2"),
        (('Case("ones"', 'Case("a/b"'), "a/b", "cannot name a case"),
        (('Case("ones"', 'Case("single_bits"'), "single_bits", "itself makes a case named single_bits"),
        (("< 0).any()", "< 0)"), '"negative"', "True or False for each bin"),
        (('"mix_bits", 8', '"mix_bits", 3'), "PLUGIN", "among those allowed"),
        (('"mix_bits", 8', '"reach", 8'), "PLUGIN", "refmodel itself already has a setting named reach"),
        (('"low <= high"', '"low > high + 9"'), "return Ports", "give it `random_jobs`"),
    ],
)
def test_a_mistake_in_an_optional_part_is_placed(refmodel, edit, line, told):
    file = edited(MIX, edit)
    code, said = refmodel("vectors", "--plugin", file, "--block", "mix", "-o", "out")
    assert code == 2 and " mix.py:" in said and told in said and not Path("out").exists(), said
    assert line_of(file, line) <= int(said.split("mix.py:")[1].split(":")[0]) <= line_of(file, line) + 2


def test_a_new_block_cannot_take_a_stock_name(refmodel):
    code, said = refmodel("ports", "gate", "--plugin", edited(MEDIAN, ('Block("median"', 'Block("gate"')))
    assert code == 2 and "a replacement keeps the ports of our gate" in said


def test_two_plugins_cannot_declare_one_block(refmodel):
    other = edited(SHIFT_BLENDER, ('"max_shift"', '"other"'))
    code, said = refmodel("config", "--plugin", SHIFT_BLENDER, "--plugin", other)
    assert code == 2 and "already has a block named blender" in said
    assert refmodel("config", "--plugin", MEDIAN, "--plugin", MEDIAN)[0] == 0


def test_a_missing_file_is_named(refmodel):
    assert refmodel("config", "--plugin", "absent.py") == (
        2,
        "refmodel: cannot read absent.py: No such file or directory\n",
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_loads_however_it_was_saved(encoding):
    Path("mine.py").write_text(MEDIAN.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    load_plugin("mine.py")
    assert Scoreboard("median").predict({"width": 3, "height": 1}, pixels=[1, 9, 2])["medians"].tdata == [1, 2, 2]


def test_a_model_may_change_its_arguments_and_refuse_a_job():
    spoil = "    plane, job.inputs['pixels'][:] = job.inputs['pixels'][..., 0] + 0, 0\n"
    refuse = "    if plane.size == 2:\n        raise InputError('not two')\n    unused = job"
    load_plugin(edited(MEDIAN, ("    plane = job", spoil + refuse), ("import Block", "import InputError, Block")))
    board = Scoreboard("median")
    assert board.predict({"width": 1, "height": 1}, pixels=[7])["medians"].tdata == [7]
    with pytest.raises(AssertionError, match=r"inputs +pixel 7"):
        board.check("medians", 8)
    with pytest.raises(InputError, match=r"median.py:\d+: not two"):
        board.predict({"width": 2, "height": 1}, pixels=[7, 7])


@pytest.mark.parametrize("name", BLOCK_NAMES)
def test_our_own_declarations_meet_the_same_rules(name):
    assert require_ports(stock_block(name).ports(load_config())).outputs
