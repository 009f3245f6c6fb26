"""Ranges and colour matrices. The expected values are H.273's, worked by hand."""

import numpy as np
import pytest

from refmodel.video.clip import Frame
from refmodel.video.colour import to_rgb
from refmodel.video.readers import open_clip
from tests.video.files import assert_frames, encoded, saved, y4m_bytes


def flat(y, u, v):
    return Frame(*(np.full((16, 16), level, np.uint16) for level in (y, u, v)))


def coded(path, frame, codec="libx264", **tags):
    def prepare(stream):
        for key, value in tags.items():
            setattr(stream.codec_context, key, value)

    return encoded(path, [frame] * 2, codec, pix_fmt="yuv444p", prepare=prepare)


@pytest.mark.parametrize(
    ("depth", "bits", "given", "expected"),
    [
        (8, 10, (255, 128, 128), (1023, 512, 512)),
        (8, 12, (0, 1, 255), (0, 9, 4087)),
        (10, 8, (802, 512, 3), (200, 128, 1)),
    ],
)
def test_full_range_is_scaled_between_depths(tmp_path, depth, bits, given, expected):
    data = y4m_bytes([flat(*given)], f"C444{'p10' if depth == 10 else ''} XCOLORRANGE=FULL", depth)
    assert_frames(open_clip(saved(tmp_path / "a.y4m", data), bits=bits), [flat(*expected)])


@pytest.mark.parametrize("suffix", [".h264", ".ts", ".mkv"])
@pytest.mark.parametrize("tag_of_limited", [{}, {"color_range": 1, "colorspace": 1}])
@pytest.mark.parametrize("order", [1, -1])
def test_a_change_of_range_is_undone_and_named(tmp_path, suffix, tag_of_limited, order):
    parts = [(flat(235, 16, 128), tag_of_limited), (flat(255, 1, 128), {"color_range": 2})][::order]
    data = b"".join(coded(tmp_path / f"part{suffix}", frame, **tags).read_bytes() for frame, tags in parts)
    assert_frames(clip := open_clip(saved(tmp_path / f"a{suffix}", data)), [parts[0][0]] * 4)
    assert len(clip.warnings) == 1 and "changes its range at frame 2" in clip.warnings[0]


@pytest.mark.parametrize(("second", "warned"), [(1, True), (6, False)])
def test_a_change_of_matrix_is_named(tmp_path, second, warned):
    parts = (coded(tmp_path / "part.h264", flat(99, 90, 80), colorspace=matrix).read_bytes() for matrix in (5, second))
    list((clip := open_clip(saved(tmp_path / "a.h264", b"".join(parts)))).frames())
    assert ["changes its colour matrix at frame 2" in warning for warning in clip.warnings] == [True] * warned


@pytest.mark.parametrize(
    ("color_range", "stored", "rgb"), [(2, (110, 118, 208), (200, 100, 40)), (1, (89, 128, 201), (170, 85, 0))]
)
def test_ycgco(tmp_path, color_range, stored, rgb):
    clip = open_clip(coded(tmp_path / "a.mp4", flat(*stored), colorspace=8, color_range=color_range))
    assert (tuple(to_rgb(*next(clip.frames()), clip)[0, 0]), clip.warnings) == (rgb, [])


def test_a_matrix_that_cannot_be_converted_is_named(tmp_path):
    assert "colour matrix 14" in open_clip(coded(tmp_path / "a.mp4", flat(1, 2, 3), colorspace=14)).warnings[0]
