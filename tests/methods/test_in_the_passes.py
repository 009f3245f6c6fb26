"""Each method, chosen by configuration, on a pan whose motion and background are known."""

import csv

import numpy as np
import pytest
from PIL import Image

from refmodel.video.readers import open_clip
from tests.methods.commands import psnr, refusal, run, write_clip
from tests.methods.pictures import crossing

PAN = (1.6, -0.7)
FRAMES, MASKS, BACKGROUNDS = crossing(14, PAN, size=(208, 160), start=(8, 56), speed=(11, 0), side=44)
INNER = np.s_[:, 6:-6, 6:-6]


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return write_clip(tmp_path_factory.mktemp("clip"), FRAMES, MASKS)


def sprite(video, folder, settings, *options):
    """The background's PSNR against the truth, and each frame's shift from the first."""
    run("sprite", video, "-o", folder, "--no-report", *(f"--set={word}" for word in settings.split()), *options)
    rebuilt = np.array([frame.y for frame in open_clip(folder / "background.y4m").frames()])
    with (folder / "motion.csv").open() as file:
        rows = [[float(row[f"h{i}{j}"]) for i in "123" for j in "123"] for row in csv.DictReader(file)]
    matrices = np.reshape(rows, (-1, 3, 3))
    centres = np.linalg.inv(matrices[0]) @ matrices @ (104, 80, 1)
    return rebuilt, centres[:, :2] / centres[:, 2:] - (104, 80)


def quality(*arguments):
    return psnr(sprite(*arguments)[0], BACKGROUNDS, INNER)


def test_masks_and_weights_keep_out_the_ghost_that_an_average_leaves(clip, tmp_path):
    plain = quality(clip[0], tmp_path, "blend=average")
    assert plain < 33
    assert quality(clip[0], tmp_path, "blend=masked", "--masks", clip[1]) > plain + 6
    assert quality(clip[0], tmp_path, "blend=reliability", "--masks", clip[1]) > plain + 6
    assert quality(clip[0], tmp_path, "blend=weighted") > plain + 1
    weights = np.array([Image.open(file) for file in sorted((tmp_path / "weights").iterdir())])
    assert weights.shape == (14, 160, 208)
    assert np.median(weights[9][MASKS[9]]) < 64 < 192 < np.median(weights[9][~MASKS[9]])


@pytest.mark.parametrize(
    ("settings", "limit"),
    [
        ("motion=poc blend=weighted", 0.05),
        ("motion=poc", 0.05),
        ("motion=poc register=false", 0.1),
        ("balanced=false", 0.1),
    ],
)
def test_other_ways_of_finding_motion_follow_the_pan(clip, tmp_path, settings, limit):
    shifts = sprite(clip[0], tmp_path, settings)[1]
    assert shifts == pytest.approx(np.outer(range(14), PAN), abs=limit)
    assert not np.array_equal(shifts, sprite(clip[0], tmp_path, settings + " motion=gme balanced=true")[1])


def test_the_paper_preset_follows_a_pan_and_counts_out_a_small_object(tmp_path):
    frames, _, backgrounds = crossing(14, (2.2, -1.1), size=(208, 160), start=(8, 56), speed=(11, 0), side=20)
    rebuilt, shifts = sprite(write_clip(tmp_path, frames)[0], tmp_path / "out", "", "--config", "paper")
    assert shifts == pytest.approx(np.outer(range(14), (2.2, -1.1)), abs=0.5)
    assert psnr(rebuilt, backgrounds, INNER) > psnr(frames, backgrounds, INNER) + 3


def test_a_black_frame_neither_stops_correlation_nor_stains_the_sprite(tmp_path):
    frames = [*BACKGROUNDS[:3], BACKGROUNDS[3] * 0, *BACKGROUNDS[4:7]]
    rebuilt, shifts = sprite(write_clip(tmp_path, frames)[0], tmp_path / "out", "motion=poc blend=weighted")
    assert shifts[6] == pytest.approx(np.multiply(6, PAN), abs=0.05)
    assert psnr(rebuilt[4:], BACKGROUNDS[4:7], INNER) > 35


def test_blends_and_masks_must_go_together(clip, tmp_path, capsys):
    video, masks = clip
    assert "--masks DIR" in refusal(capsys, "sprite", video, "-o", tmp_path, "--set", "blend=masked")
    assert "blend=masked" in refusal(capsys, "sprite", video, "-o", tmp_path, "--masks", masks)
    assert "the chip has no blend" in refusal(capsys, "compare", video, "-o", tmp_path, "--set", "blend=average")
    assert "plain average" in refusal(capsys, "compare", video, "-o", tmp_path, "--methods", "--only", "median")


def test_the_table_agrees_with_a_run_of_its_own(clip, tmp_path):
    summary = run("compare", clip[0], "-o", tmp_path, "--methods", "--masks", clip[1], "--frames", "0:8")
    rows = {row["method"]: row for row in summary["methods"]}
    assert not any(row["refusal"] for row in rows.values())
    for name in ("chip", "plain average, chained motion", "paper preset"):
        rebuilt = sprite(clip[0], tmp_path / "own", rows[name]["settings"], "--frames", "0:8")[0]
        scores = list(map(psnr, rebuilt, FRAMES[:8], np.logical_not(MASKS[:8])))
        assert rows[name]["psnr"] == pytest.approx(np.mean(scores), abs=1e-3)
    assert rows["chip, MPEG-4 warping points"]["psnr"] < rows["chip"]["psnr"]
    with (tmp_path / "methods.csv").open() as file:
        assert [row["method"] for row in csv.DictReader(file)] == list(rows)
    assert Image.open(tmp_path / "methods.png").width > 1000


def test_a_method_that_cannot_run_keeps_its_row(tmp_path):
    frames = crossing(12, (9, 0), size=(64, 48), side=2)[0]
    limits = ("--set", "coord_bits=7", "--set", "max_side=64")
    summary = run(
        "compare", write_clip(tmp_path, frames)[0], "-o", tmp_path / "out", "--methods", *limits, "--only", "SINGLE"
    )
    rows = {row["method"]: row for row in summary["methods"]}
    assert "too far for one sprite" in rows["partition: single"]["refusal"]
    assert rows["chip"]["sprites"] > 1
    assert len(rows) == 2


@pytest.mark.parametrize("bits", [11, 12])
def test_the_methods_are_compared_on_deep_pixels(clip, tmp_path, bits):
    words = "compare", clip[0], "-o", tmp_path, "--methods", "--only", "plain average", "--frames", "0:3"
    shallow, deep = (run(*words, "--set", f"pixel_bits={each}")["methods"] for each in (8, bits))
    assert not any(row["refusal"] for row in deep)
    assert deep[1]["background_psnr"] == pytest.approx(shallow[1]["background_psnr"], abs=3)
