import errno
import json
from pathlib import Path

import numpy as np
import pytest

from refmodel.cli.main import main
from refmodel.golden import size_limit
from refmodel.golden.files import sets
from tests.golden.samples import snapshot


def vectors(folder, *options):
    return main(["vectors", "-o", str(folder), *options])


def test_a_whole_set_is_written_checked_and_reproduced(tmp_path, capsys):
    assert vectors(tmp_path / "a", "--config", "small", "--json") == 0
    written = json.loads(capsys.readouterr().out)
    assert main(["vectors", "--check", str(tmp_path / "a"), "--json"]) == 0
    checked = json.loads(capsys.readouterr().out)
    assert (checked["cases"], checked["bytes"]) == (written["cases"], written["bytes"])
    lines = (line for file in tmp_path.rglob("*.hex") for line in file.read_bytes().splitlines(keepends=True))
    assert sum(len(line) for line in lines if not line.startswith(b"//")) == written["bytes"]

    for block_name in ("selector", "solver", "blender"):
        assert vectors(tmp_path / "b", "--config", "small", "--block", block_name) == 0
        assert capsys.readouterr().out.startswith("Writing ")
        assert snapshot(tmp_path / "b" / block_name) == snapshot(tmp_path / "a" / block_name)


def test_another_run_drops_its_stale_cases_and_nothing_else(tmp_path):
    assert vectors(tmp_path, "--block", "solver", "--block", "composer", "--count", "3") == 0
    (tmp_path / "solver" / "notes.txt").write_text("mine")
    before = snapshot(tmp_path / "composer"), snapshot(tmp_path / "solver" / "random_0_0")
    assert vectors(tmp_path, "--block", "solver", "--seed", "7", "--count", "1") == 0
    assert [folder.name for folder in (tmp_path / "solver").glob("random*")] == ["random_7_0"]
    assert snapshot(tmp_path / "solver" / "random_7_0")["sums.hex"] != before[1]["sums.hex"]
    assert (snapshot(tmp_path / "composer"), (tmp_path / "solver" / "notes.txt").read_text()) == (before[0], "mine")
    assert main(["vectors", "--check", str(tmp_path)]) == 0


def test_a_set_reports_the_coverage_bins_that_it_misses(tmp_path, capsys):
    assert vectors(tmp_path, "--block", "solver", "--json") == 0
    whole = json.loads(capsys.readouterr().out)["blocks"]["solver"]
    assert main(["vectors", "--check", str(tmp_path / "solver" / "video"), "--json"]) == 0
    missed = json.loads(capsys.readouterr().out)["blocks"]["solver"]["missed"]
    assert missed == [name for name, cases in whole["situations"].items() if "video" not in cases]
    assert len(missed) > len(whole["missed"])


@pytest.mark.parametrize("options", [["builtin:4096x4096"], ["--count", "999999999", "--block", "composer"]])
def test_too_much_is_refused_before_any_video_is_read(tmp_path, capsys, monkeypatch, options):
    monkeypatch.delattr(sets, "video_cases")
    assert vectors(tmp_path / "out", *options) == 2
    assert "over the limit of 500.0 MB" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_set_that_outgrows_its_estimate_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(size_limit, "MOST_BYTES", 60_000)
    assert vectors(tmp_path / "out", "--block", "lowpass") == 2
    assert not (tmp_path / "out").exists()


def test_a_black_clip_gives_corner_cases_and_a_warning(tmp_path, capsys):
    np.zeros(64 * 48 * 3, np.uint8).tofile(tmp_path / "black.yuv")
    options = (str(tmp_path / "black.yuv"), "--size", "64x48", "--block", "gme", "--block", "blender")
    assert vectors(tmp_path / "out", *options) == 0
    assert "no work to gme" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "told"),
    [
        ([], "-o/--output --check"),
        (["--check", "nowhere"], "not a folder"),
        (["--check", "."], "holds no vectors"),
        (["--check", ".", "--seed", "1"], "leave out"),
        (["-o", "out", "--block", "blendr"], "nearest is 'blender'"),
        (["-o", "out", "--count", "-1"], "whole number"),
        (["-o", "out", "missing.mp4"], "missing.mp4"),
    ],
)
def test_bad_input_gets_one_message(tmp_path, monkeypatch, capsys, words, told):
    monkeypatch.chdir(tmp_path)
    assert main(["vectors", *words]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert told in message


def test_a_set_changes_whole_or_not_at_all(tmp_path, monkeypatch):
    blocks = "--block", "solver", "--block", "composer"
    assert vectors(tmp_path, *blocks, "--count", "1") == 0
    before, rename = snapshot(tmp_path), Path.rename

    for block in ("solver", "composer"):

        def full_disk(source, target, block=block):
            if target.parent == tmp_path / block / "random_7_0":
                raise OSError(errno.ENOSPC, "No space left on device")
            return rename(source, target)

        monkeypatch.setattr(Path, "rename", full_disk)
        assert vectors(tmp_path, *blocks, "--count", "1", "--seed", "7") == 2
        assert snapshot(tmp_path) == before


def test_a_block_of_mixed_configurations_fails_the_check(tmp_path, capsys):
    assert vectors(tmp_path / "a", "--block", "lowpass", "--count", "1") == 0
    assert vectors(tmp_path / "b", "--block", "lowpass", "--count", "2", "--set", "level_frac=3") == 0
    (tmp_path / "b/lowpass/random_0_1").rename(tmp_path / "a/lowpass/random_0_1")
    assert main(["vectors", "--check", str(tmp_path / "a")]) == 1
    assert "mixes configurations: random_0_1 has level_frac = 3" in capsys.readouterr().err
