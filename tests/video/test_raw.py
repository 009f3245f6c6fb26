import re
from fractions import Fraction

import numpy as np
import pytest
from av import VideoFormat
from hypothesis import given
from hypothesis import strategies as st

from refmodel.video.readers import open_clip
from refmodel.video.scene import scene_clip
from refmodel.video.uncompressed.names import format_in_name, rate_in_name, size_in_name
from tests.video.files import assert_frames, assert_refused, noise_frames, raw_bytes, saved


@pytest.mark.parametrize(
    ("name", "size", "pix_fmt"),
    [
        ("bus_352x288.yuv", (352, 288), "yuv420p"),
        ("Bus_CIF.YUV", (352, 288), "yuv420p"),
        ("bus.qcif", (176, 144), "yuv420p"),
        ("specific_4cif_400.yuv", (704, 576), "yuv420p"),
        ("park_720p50_422.yuv", (1280, 720), "yuv422p"),
        ("still_152_100.yuv", (152, 100), "yuv420p"),
        ("still_420_422.yuv", (420, 422), "yuv420p"),
        ("still_640_444.yuv", (640, 444), "yuv420p"),
        ("still_640_480_444.yuv", (640, 480), "yuv444p"),
        ("drill_832x480_50_10bit_444.yuv", (832, 480), "yuv444p10le"),
        ("a_1920X1080_60fps_10b_P420.yuv", (1920, 1080), "yuv420p10le"),
        ("a_cif_yuv422p12.yuv", (352, 288), "yuv422p12le"),
        ("camera_vga.nv12", (640, 480), "nv12"),
        ("nv12_vga.yuv", (640, 480), "nv12"),
        ("gray_wall_vga.yuv", (640, 480), "yuv420p"),
        ("pacific.yuv", None, "yuv420p"),
    ],
)
def test_what_a_name_says(name, size, pix_fmt):
    assert (size_in_name(name), format_in_name(name)) == (size, pix_fmt)


@given(st.lists(st.text(max_size=5) | st.sampled_from(["_", "x", "420", "p", "10", "bit", "nv12", "400", "9"])))
def test_any_name_gives_a_real_format(parts):
    assert VideoFormat(format_in_name("".join(parts))).bits_per_pixel >= 8
    assert len(size_in_name("".join(parts)) or "wh") == 2


@given(st.text("abc_- é", max_size=8), st.integers(1, 9999), st.integers(1, 9999))
def test_a_size_is_found_after_any_title(title, width, height):
    assert size_in_name(f"{title}_{width}x{height}_30.yuv") == (width, height)


@pytest.mark.parametrize("size", [(32, 24), (19, 19)])
@pytest.mark.parametrize(("pix_fmt", "bits"), [("nv12", 8), ("NV21", 8), ("p010", 10)])
def test_interleaved_chroma(tmp_path, pix_fmt, bits, size):
    frames, pad = noise_frames(*size, bits=bits), -bits % 8
    stored = [(y << pad, np.dstack((v, u) if pix_fmt == "NV21" else (u, v)) << pad) for y, u, v in frames]
    file = saved(tmp_path / "a.bin", raw_bytes(stored, bits))
    assert_frames(open_clip(file, bits=bits, size=size, pix_fmt=pix_fmt), frames)


def test_packed_and_big_endian_samples(tmp_path):
    frames = noise_frames(layout="422")
    stored = [[np.dstack((u, y[:, ::2], v, y[:, 1::2]))] for y, u, v in frames]
    assert_frames(open_clip(saved(tmp_path / "a_32x24_uyvy.yuv", raw_bytes(stored))), frames)
    frames = noise_frames(bits=10)
    data = np.frombuffer(raw_bytes(frames, 10), "<u2").byteswap().tobytes()
    assert_frames(open_clip(saved(tmp_path / "a_32x24_yuv420p10be.yuv", data), bits=10), frames)


def test_options_win_over_the_name_and_the_folder_is_no_part_of_it(tmp_path):
    frames = noise_frames()
    clip = open_clip(saved(tmp_path / "a_cif_444_12fps.yuv", raw_bytes(frames)), size=(32, 24), pix_fmt="i420")
    assert_frames(clip, frames)
    assert clip.rate == 12
    assert_refused(saved(tmp_path / "32x24" / "a.yuv", raw_bytes(frames)), "unknown size: give --size")


def test_raw_files_that_do_not_fit(tmp_path):
    file = saved(tmp_path / "a_32x24.yuv", raw_bytes(noise_frames())[:-2])
    assert_refused(file, "2 frames of 32x24 yuv420p and 1150 bytes over")
    assert_refused(file, "nearest is 'nv12'", pix_fmt="nv122")
    assert_refused(saved(file, raw_bytes(noise_frames(bits=10), 10)), "two bytes a sample.*yuv420p10le")


@pytest.mark.parametrize(
    ("name", "rate"),
    [
        ("drill_832x480_50.yuv", 50),
        ("market_1920x1080_60_10bit_420.yuv", 60),
        ("park_1080p50.yuv", 50),
        ("bus_cif_30.yuv", 30),
        ("a_1920x1080p24.yuv", 24),
        ("a_cif_12.5fps.yuv", Fraction(25, 2)),
        ("a_fps12_352x288.yuv", 12),
        ("a_720p_5994.yuv", Fraction(60000, 1001)),
        ("a_cif_29.97fps.yuv", Fraction(30000, 1001)),
        *((f"a_352x288_{word}.yuv", 25) for word in ("420", "300", "10", "10bit", "50frames")),
        ("take_50_352x288.yuv", 25),
    ],
)
def test_the_rate_in_a_name(name, rate):
    assert rate_in_name(name) == rate


@pytest.fixture(scope="module")
def footage():
    return list(scene_clip(96, 64).part(slice(0, 6)).frames())


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("factor", [4, 16, 64, 256, 257, 255.3])
def test_two_bytes_a_sample_are_noticed_even_after_black(tmp_path, footage, order, factor):
    frames = [[0 * plane for plane in footage[0]], *footage]
    data = b"".join((plane * factor).astype(f"{order}u2").tobytes() for frame in frames for plane in frame)
    assert_refused(saved(tmp_path / "a_96x64.yuv", data), "two bytes a sample: give --pix-fmt")


@pytest.mark.parametrize(
    "pattern",
    [
        lambda y: y,
        lambda y: y[:, ::2].repeat(2, 1),
        lambda y: np.where(np.arange(96) % 2, 235, 16 + 0 * y),
        lambda y: np.where(np.arange(64)[:, None] % 2, np.roll(y, 20, 1), y),
        lambda y: 235 * (np.indices(y.shape).sum(0) % 2),
    ],
    ids=["footage", "doubled", "stripes", "moving fields", "chequers"],
)
def test_one_byte_a_sample_is_not_doubted(tmp_path, footage, pattern):
    frames = [(pattern(y), u, v) for y, u, v in footage]
    assert_frames(clip := open_clip(saved(tmp_path / "a_96x64.yuv", raw_bytes(frames))), frames)
    assert clip.warnings == []


@pytest.mark.parametrize(
    ("pix_fmt", "stored"),
    [
        ("nv12", lambda y, u, v: (y, np.dstack((u, v)))),
        ("yuv422p", lambda y, u, v: (y, u.repeat(2, 0), v.repeat(2, 0))),
        ("yuv444p", lambda y, u, v: (y, *(plane.repeat(2, 0).repeat(2, 1) for plane in (u, v)))),
        ("gray", lambda y, u, v: (y,)),
    ],
)
def test_another_layout_than_the_name_implies_is_named(tmp_path, footage, pix_fmt, stored):
    file = saved(tmp_path / "a_96x64.yuv", raw_bytes([stored(*footage[0])] * 6))
    next((clip := open_clip(file)).frames())
    assert f"looks like {pix_fmt}: give --pix-fmt" in clip.warnings[0]


@pytest.mark.parametrize(("name", "layout"), [("a_yv12.yuv", "420"), ("a.YV12", "420"), ("a_yv16.yuv", "422")])
def test_v_before_u(tmp_path, name, layout):
    frames = noise_frames(19, 17, layout=layout)
    file = saved(tmp_path / f"19x17_{name}", raw_bytes([(y, v, u) for y, u, v in frames]))
    assert_frames(open_clip(file), frames)


@pytest.mark.parametrize("mode", ["edge", "constant"])
@pytest.mark.parametrize("pix_fmt", ["yuv420p", "nv12", "yuv420p10le"])
@pytest.mark.parametrize(
    ("rows", "columns", "count", "sign"),
    [(0, 32, 3, "lines of 128 pixels"), (16, 0, 4, "frames of (11520|23040) bytes"), (16, 32, 3, "lines of 128")],
)
def test_a_padded_dump_that_happens_to_fit_is_doubted(tmp_path, footage, mode, pix_fmt, rows, columns, count, sign):
    def stored(frame):
        y, u, v = (np.pad(p, ((0, rows >> s), (0, columns >> s)), mode) for p, s in zip(frame, (0, 1, 1), strict=True))
        return (y, np.dstack((u, v))) if pix_fmt == "nv12" else [plane << bits - 8 for plane in (y, u, v)]

    bits = 10 if "10" in pix_fmt else 8
    file = saved(tmp_path / "a_96x64.yuv", raw_bytes(map(stored, footage[:count]), bits))
    next((clip := open_clip(file, pix_fmt=pix_fmt, bits=bits)).frames())
    assert re.search(f"seems to have {sign}", clip.warnings[0])
    assert_refused(saved(file, raw_bytes(map(stored, footage[:5]), bits)), f"bytes over.*{sign}", pix_fmt=pix_fmt)
