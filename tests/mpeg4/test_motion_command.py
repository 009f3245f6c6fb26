"""`refmodel motion`'s warping points and stream, and `compare`'s figures for them."""

import csv
import json
from dataclasses import replace

import av
import numpy as np
import pytest

from refmodel.chip.gmc import MAX_TRAJECTORY, Warp, padded, paired, predict
from refmodel.cli.main import main
from refmodel.config.files import load_config
from refmodel.errors import InputError
from refmodel.golden.blocks.gmc import BLOCK, unstacked
from refmodel.golden.capture.live import play
from refmodel.mpeg4.frames import Motion
from refmodel.mpeg4.intra import planes_of
from refmodel.mpeg4.points import COLUMNS
from refmodel.mpeg4.stream import refuse_uncodable, stream_writer
from refmodel.video.readers import open_clip
from refmodel.video.scene import scene_clip
from tests.mpeg4.decoders import by_pyav

WIDTH, HEIGHT = 117, 84  # odd, and no multiple of 16
INTRA, SPRITE = 1, 4  # FFmpeg's picture types


@pytest.fixture(scope="module")
def world():
    return next(scene_clip(320, 240).frames())


def view(world, left, top):
    """At even places, so that chroma moves with luma."""
    chroma = (plane[top // 2 :, left // 2 :][: HEIGHT // 2, : (WIDTH + 1) // 2] for plane in world[1:])
    return world.y[top:, left:][:HEIGHT, :WIDTH], *chroma


def panning(world, count):
    return [view(world, 90 - 4 * n, 80 + 2 * n) for n in range(count)]


def write_y4m(path, pictures, layout="420"):
    height, width = pictures[0][0].shape
    frames = (b"FRAME\n" + b"".join(plane.tobytes() for plane in picture) for picture in pictures)
    path.write_bytes(f"YUV4MPEG2 W{width} H{height} F25:1 C{layout}\n".encode() + b"".join(frames))
    return path


def motion(folder, pictures, *options):
    video = write_y4m(folder / "in.y4m", [[plane.astype(np.uint8) for plane in picture] for picture in pictures])
    assert main(["motion", str(video), "-o", str(folder / "a.csv"), "--m4v", str(folder / "a.m4v"), *options]) == 0
    assert by_pyav(folder / "a.m4v") == by_pyav(folder / "a.m4v.y4m")
    with (folder / "a.csv").open(newline="") as file, av.open(folder / "a.m4v") as stream:
        return list(csv.DictReader(file)), list(stream.decode(video=0))


def points_of(row):
    return [int(row[name]) for name in COLUMNS]


def test_a_pan_gives_its_points_and_a_stream_that_follows_it(world, tmp_path):
    pictures = panning(world, 5)
    rows, decoded = motion(tmp_path, pictures)
    assert [points_of(row) for row in rows] == [[0] * 6, *[[-8, 4, 0, 0, 0, 0]] * 4]
    assert [picture.pict_type for picture in decoded] == [INTRA, *[SPRITE] * 4]
    for source, picture in zip(pictures, decoded, strict=True):
        for plane, shown in zip(source, planes_of(picture), strict=True):
            assert np.abs(plane.astype(int) - shown)[:-8, 16:].mean() < 2  # but for what came into view


def test_the_core_is_given_the_streams_own_jobs(world, tmp_path):
    _, decoded = motion(tmp_path, panning(world, 4))
    jobs = []
    assert play(open_clip(tmp_path / "in.y4m"), BLOCK, load_config(), jobs.append) == 4
    for live, picture in zip(jobs[1::2], decoded[1:], strict=True):
        predicted = unstacked(live.golden.results[0].outputs["prediction"][..., 0])
        for ours, theirs in zip(predicted, planes_of(picture), strict=True):
            assert np.array_equal(ours[: len(theirs), : theirs.shape[1]], theirs)


def test_a_lost_frame_the_one_after_it_and_a_cut_are_intra(world, tmp_path):
    pictures = panning(world, 5)
    pictures[2] = [np.full_like(plane, 200) for plane in pictures[2]]
    pictures += [[plane[::-1] for plane in view(world, 180 + 2 * n, 120)] for n in range(7)]
    rows, decoded = motion(tmp_path, pictures)
    assert [row["status"] for row in rows[:7]] == ["ok", "ok", "lost", "ok", "ok", "cut", "ok"]
    assert [picture.pict_type for picture in decoded[:7]] == [INTRA, SPRITE, INTRA, INTRA, SPRITE, INTRA, SPRITE]
    assert [points_of(rows[n])[:2] for n in (2, 3, 5)] == [[0, 0], [-16, 8], [0, 0]]


def test_an_intra_period_renews_the_picture(world, tmp_path):
    _, decoded = motion(tmp_path, panning(world, 7), "--intra-period", "3")
    assert [picture.pict_type for picture in decoded] == [INTRA, SPRITE, SPRITE] * 2 + [INTRA]


def test_a_letterboxed_clip_keeps_its_bars(world, tmp_path):
    def boxed(picture):
        bars = zip(picture, (16, 8, 8), (16, 128, 128), strict=True)
        return [np.pad(plane, ((lines, lines), (0, 0)), constant_values=black) for plane, lines, black in bars]

    pictures = [boxed(view(world, 90 - 4 * n, 80)) for n in range(4)]
    rows, decoded = motion(tmp_path, pictures)
    assert open_clip(tmp_path / "in.y4m").bars.top == 16
    assert points_of(rows[2]) == [-8, 0, 0, 0, 0, 0]
    for plane, shown in zip(pictures[3], planes_of(decoded[3]), strict=True):
        assert np.abs(plane.astype(int) - shown)[:, 16:].mean() < 2


@pytest.mark.parametrize(("layout", "kind", "message"), [("444", "u1", "only 4:2:0"), ("420p10", "<u2", "10-bit")])
def test_a_clip_that_mpeg4_cannot_carry_has_points_but_no_stream(world, layout, kind, message, tmp_path, capsys):
    pictures = [[(p[0] if layout == "444" else plane).astype(kind) for plane in p] for p in panning(world, 2)]
    pictures = [[plane * (4 if kind == "<u2" else 1) for plane in picture] for picture in pictures]
    video = write_y4m(tmp_path / "in.y4m", pictures, layout)
    assert main(["motion", str(video), "-o", str(tmp_path / "a.csv"), "--m4v", str(tmp_path / "a.m4v")]) == 2
    assert message in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [video]
    assert main(["motion", str(video)]) == 0
    assert points_of(list(csv.DictReader(capsys.readouterr().out.splitlines()))[1]) == [-8, 4, 0, 0, 0, 0]


def test_a_frame_that_is_too_large_is_refused():
    with pytest.raises(InputError, match="8180x64, too large"):
        refuse_uncodable(replace(scene_clip(64, 64), width=8180))


def test_motion_beyond_the_syntax_is_refused_and_leaves_no_file(tmp_path):
    clip = scene_clip(64, 48)
    with pytest.raises(InputError, match=f"frame 1 .* {MAX_TRAJECTORY}"), stream_writer(tmp_path / "a", clip) as write:
        for frame in clip.frames():
            write(frame, Motion(None, from_previous=True))
    assert list(tmp_path.iterdir()) == []


def test_a_stream_that_ffmpeg_would_refuse_comes_with_a_warning(tmp_path):
    clip = scene_clip(64, 48)
    with stream_writer(tmp_path / "a.m4v", clip) as write:
        for frame in clip.part(slice(2)).frames():
            write(frame, Motion(((4000, 0), (1, 0), (0, 0)), from_previous=True))
    assert "reach 2048 pixels" in clip.warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--m4v", "in"], "is an input"),
        (["--m4v", "a", "-o", "a.y4m"], "both"),
        (["--m4v", "a", "--summary", "./a"], "both"),
        (["--m4v", "-"], "Name a file"),
        (["--intra-period", "3"], "needs --m4v"),
    ],
)
def test_no_output_replaces_the_input_or_another(world, options, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    video = write_y4m(tmp_path / "in.y4m", [[plane.astype(np.uint8) for plane in view(world, 0, 0)]])
    assert main(["motion", "in.y4m", *options]) == 2
    assert message in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [video]


def test_compare_scores_the_points_that_motion_gives(world, tmp_path, capsys):
    rows, _ = motion(tmp_path, pictures := panning(world, 4))
    assert main(["compare", str(tmp_path / "in.y4m"), "-o", str(tmp_path / "out"), "--no-budget"]) == 0
    summary, scores = json.loads((tmp_path / "out/compare.json").read_text()), []
    for before, after, row in zip(pictures, pictures[1:], rows[1:], strict=False):
        predicted = predict(padded(before), Warp((WIDTH, HEIGHT), paired(points_of(row))))[0][:HEIGHT, :WIDTH]
        squares = [np.mean((each - after[0].astype(int)) ** 2) for each in (predicted, before[0])]
        scores.append(10 * np.log10(255**2 / np.array(squares)))
    ours, none = np.mean(scores, 0)
    found = [summary[f"prediction_psnr_{name}"] for name in ("fixed", "float", "none")]
    assert (found, summary["predicted_frames"]) == (pytest.approx([ours, ours, none], abs=1e-5), 3)
    assert f"{ours:.3f} dB with fixed-point motion" in capsys.readouterr().out
    assert f"{none:.3f}" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
