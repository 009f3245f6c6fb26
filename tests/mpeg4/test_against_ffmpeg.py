"""FFmpeg's decoder is the oracle for gmc's model, and for the stream's syntax."""

from fractions import Fraction
from itertools import product

import av
import numpy as np
import pytest

from refmodel.chip import gmc
from refmodel.chip.gmc import Warp
from refmodel.golden.cases.gmc import random_warp
from refmodel.mpeg4.departures import ffmpeg_clamps_early, ffmpeg_refuses
from refmodel.mpeg4.intra import encode_intra
from refmodel.mpeg4.syntax import Layer
from refmodel.video.tags import Tags
from tests.mpeg4.decoders import by_plain_c, by_pyav, write_runs

SIZES = [(1, 1), (7, 3), (64, 48), (17, 33), (128, 16), (129, 31), (45, 270)]
SIZES += [tuple(size) for size in np.random.default_rng(7).integers(2, 200, (5, 2)).tolist()]


def agreed(rng, size, points, accuracy):
    while ffmpeg_clamps_early(warp := random_warp(rng, size, points, accuracy)) or ffmpeg_refuses(warp):
        pass
    return warp


def random_runs(rng, size, accuracies):
    """The second and third warp of a run bring into view the samples that the first hid."""
    layers = product(range(4), accuracies, range(3))
    return [[agreed(rng, size, points, accuracy) for _ in range(3)] for points, accuracy, _ in layers]


def differing(decoded, expected):
    return [number for number, (theirs, ours) in enumerate(zip(decoded, expected, strict=True)) if theirs != ours]


def plain_c_differs(path, runs):
    expected = write_runs(path, np.random.default_rng(0), runs)
    return differing(by_plain_c(path, len(expected[0])), expected)


@pytest.mark.parametrize("size", SIZES, ids=str)
def test_plain_c_gives_the_models_pictures_for_any_points_and_accuracy(size, tmp_path):
    assert plain_c_differs(tmp_path / "a.m4v", random_runs(np.random.default_rng(size), size, range(4))) == []


@pytest.mark.parametrize("size", SIZES, ids=str)
def test_vector_code_gives_them_as_our_streams_use_it(size, tmp_path):
    rng = np.random.default_rng(size)
    runs = [[warp._replace(rounding_control=0) for warp in run] for run in random_runs(rng, size, [3])]
    expected = write_runs(tmp_path / "a.m4v", rng, runs)
    assert differing(by_pyav(tmp_path / "a.m4v"), expected) == []


def test_every_length_of_code_is_read_as_it_was_meant(tmp_path):
    """The first point undoes most of the second and third, so that the picture's centre stays in view."""
    values = [sign * value for n in range(14) for value in (1 << n, (2 << n) - 1) for sign in (1, -1)]
    runs = [[Warp((64, 64), ((-d // 2, -d // 2), (d, 0), (0, d)), 0)] for d in values if abs(d) < 13000]
    runs += [[Warp((64, 64), ((d, -d),), 0)] for d in values]
    assert plain_c_differs(tmp_path / "a.m4v", runs) == []


def _visible_edge(plane, at, warp, interpolate=gmc.interpolate):
    shift = int(plane.shape[1] < warp.size[0])
    return interpolate(plane[: (warp.size[1] + shift) >> shift, : (warp.size[0] + shift) >> shift], at, warp)


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("_nearest_away", lambda value, divisor: value // divisor),
        ("_nearest_up", lambda value, divisor: (value + (divisor - 1) // 2) // divisor),
        ("interpolate", _visible_edge),
        (
            "interpolate",
            lambda plane, at, warp, real=gmc.interpolate: real(plane, at, warp._replace(rounding_control=0)),
        ),
    ],
    ids=["virtual points", "tied positions", "edge", "rounding control"],
)
def test_the_oracle_notices_a_fault_in_the_model(name, fault, tmp_path, monkeypatch):
    monkeypatch.setattr(gmc, name, fault)
    assert plain_c_differs(tmp_path / "a.m4v", random_runs(np.random.default_rng(1), (45, 27), [1]))


@pytest.mark.parametrize("size", [(37, 32), (36, 32), (32, 41)], ids=str)
def test_ffmpeg_departs_on_just_those_shifts_that_we_say(size, tmp_path):
    warps = [Warp(size, ((shift, shift), (0, 0), (0, 0))) for shift in range(-2, 24)]
    wrong = plain_c_differs(tmp_path / "a.m4v", [[Warp(size, ((-1, -3), (1, 0), (0, 1))), warp] for warp in warps])
    assert wrong == [3 * number + 2 for number, warp in enumerate(warps) if ffmpeg_clamps_early(warp)] != []


@pytest.mark.parametrize(("width", "shift", "refused"), [(2016, 29, False), (2016, 31, True), (2048, -99, True)])
def test_ffmpeg_refuses_just_those_warps_that_we_say(width, shift, refused, tmp_path):
    warp = Warp((width, 16), ((shift, 0), (1, 0), (0, 0)))
    expected = write_runs(tmp_path / "a.m4v", np.random.default_rng(0), [[warp]])
    assert ffmpeg_refuses(warp) == refused
    if refused:
        with pytest.raises(av.error.FFmpegError):
            by_pyav(tmp_path / "a.m4v")
    else:
        assert by_pyav(tmp_path / "a.m4v") == expected


@pytest.mark.parametrize("rate", [Fraction(30000, 1001), Fraction(25), Fraction(1), Fraction(2, 5)], ids=str)
@pytest.mark.parametrize("aspect", [Fraction(12, 11), Fraction(10, 11)], ids=str)
def test_the_headers_give_times_shape_and_colours(rate, aspect, tmp_path):
    layer = Layer((16, 16), rate, points=0, full_range=True, tags=Tags(pixel_aspect=aspect, matrix=1))
    texture = encode_intra((np.zeros((16, 16), int), *np.zeros((2, 8, 8), int))).texture
    vops = [layer.intra_vop(0, texture), *(layer.skipped_vop(number, ()) for number in range(1, 70))]
    (tmp_path / "a.m4v").write_bytes(layer.headers() + b"".join(vops))
    with av.open(tmp_path / "a.m4v", format="m4v") as video:
        pictures, codec = list(video.decode(video=0)), video.streams.video[0].codec_context
        assert (codec.profile, codec.sample_aspect_ratio) == ("Advanced Simple Profile", aspect)
        assert (codec.color_range, codec.colorspace) == (2, 1)
    assert [picture.time for picture in pictures] == pytest.approx([number / rate for number in range(70)], abs=1e-4)
