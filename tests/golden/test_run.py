import pytest

from refmodel.cli.main import main
from refmodel.config.files import load_config
from refmodel.golden.catalog import BLOCK_NAMES, block_named
from refmodel.golden.files.stored import write_case
from refmodel.golden.suite import random_case
from tests.golden.samples import flat_lowpass, save_words, snapshot, words_in


def run(tmp_path, block_name, *options):
    return main(["run", block_name, "--in", str(tmp_path), "-o", str(tmp_path / "out"), *options])


@pytest.mark.parametrize("block_name", BLOCK_NAMES)
def test_stimulus_alone_gives_the_stored_outputs(tmp_path, block_name):
    golden = random_case(block_named(block_name), load_config("small"), 1, 0)
    write_case(tmp_path, golden)
    stored = snapshot(tmp_path)
    for file in ("manifest.json", *(table.file for table in golden.tables.values() if not table.is_stimulus)):
        (tmp_path / file).unlink()
    assert run(tmp_path, block_name, "--config", "small") == 0
    assert all((tmp_path / "out" / table.file).read_bytes() == stored[table.file] for table in golden.tables.values())
    assert main(["vectors", "--check", str(tmp_path / "out")]) == 0


def test_bare_pixels_are_framed_by_the_registers(tmp_path):
    save_words(tmp_path / "pixels.hex", ["0", "10", "0"] * 2)
    assert run(tmp_path, "lowpass", "--register", "width=3", "--register", "cfg_height=0x1") == 0
    assert words_in(tmp_path / "out" / "levels.hex") == ["20040", "00080", "10040"] * 2  # 16 × [1 2 1] / 4


def test_registers_default_to_the_settings(tmp_path):
    save_words(tmp_path / "pixels.hex", ["123"])
    assert run(tmp_path, "blender", "--set", "threshold=7", "--set", "count_limit=63") == 0
    assert words_in(tmp_path / "out" / "cfg.hex") == [f"{63 << 9 | 7:x}"]


def test_an_edited_copy_keeps_its_configuration(tmp_path, capsys):
    write_case(tmp_path, flat_lowpass(config=load_config(level_frac=0)))
    save_words(tmp_path / "cfg.hex", ["2001"])
    save_words(tmp_path / "pixels.hex", ["307"])
    assert run(tmp_path, "lowpass") == 0
    assert words_in(tmp_path / "out" / "levels.hex") == ["307"]


def test_stimulus_for_other_widths_is_refused(tmp_path, capsys):
    write_case(tmp_path, flat_lowpass())
    assert run(tmp_path, "lowpass", "--set", "pixel_bits=10") == 2
    assert "field `pixel` of pixels.hex is fxp-u8/0" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("cfg", "pixels", "told"),
    [
        (["2002"], None, "pixels.hex is missing"),
        (["2002"], [], "holds no words"),
        (["2002"], ["1", "2", "3"], "call for 2"),
        (["2002"], ["301"], "width is 2"),
        (["2002"], ["201", "1x1"], "word 1 holds X"),
        (["2000"], ["301"], "width is 0"),
        (["2001"] * 2, ["301"] * 3, "cfg.hex has 2 words"),
    ],
)
def test_bad_stimulus_is_explained_and_nothing_is_written(tmp_path, capsys, cfg, pixels, told):
    save_words(tmp_path / "cfg.hex", cfg)
    if pixels is not None:
        save_words(tmp_path / "pixels.hex", pixels)
    assert run(tmp_path, "lowpass") == 2
    assert told in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_writing_over_the_stimulus_loses_nothing(tmp_path):
    save_words(tmp_path / "pixels.hex", ["07 // mine"])
    assert main(["run", "lowpass", "--in", str(tmp_path), "-o", str(tmp_path)]) == 0
    assert b"07 // mine\n" in snapshot(tmp_path).values()


@pytest.mark.parametrize(
    ("words", "doubted"), [("10 20 30", True), ("10 20 3f", False), ("1 2 3", False), ("0x10 0x20", False)]
)
def test_stimulus_that_may_be_decimal_gets_a_warning(tmp_path, capsys, words, doubted):
    save_words(tmp_path / "pixels.hex", words.split())
    assert run(tmp_path, "lowpass") == 0
    assert ("if it is decimal" in capsys.readouterr().err) == doubted


def test_one_setting_keeps_the_rest_of_a_stored_cases_configuration(tmp_path):
    write_case(tmp_path, random_case(block_named("blender"), load_config(blender_rounding="truncate"), 1, 0))
    assert run(tmp_path, "blender", "--set", "rounds=4") == 0
    assert (tmp_path / "out" / "cells.hex").read_bytes() == (tmp_path / "cells.hex").read_bytes()
    assert '"rounds": 4' in (tmp_path / "out" / "manifest.json").read_text()
