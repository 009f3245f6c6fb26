import numpy as np
import pytest

from refmodel.video.clip import Bars, Frame
from refmodel.video.letterbox import find_bars
from refmodel.video.readers import open_clip
from refmodel.video.y4m import Y4mWriter
from tests.video.files import assert_frames, encoded, noise_frames, saved, sliding_frames, y4m_bytes

PICTURE = np.random.default_rng(0).integers(60, 230, (120, 160), np.uint16)


def boxed(luma, left=0, top=0, right=0, bottom=0, black=16):
    return np.pad(luma, ((top, bottom), (left, right)), constant_values=black)


def boxed_frames(frames, bars, black=16):
    halves = [side // 2 for side in bars]
    return [Frame(boxed(y, *bars, black), boxed(u, *halves, 128), boxed(v, *halves, 128)) for y, u, v in frames]


@pytest.mark.parametrize("black", [0, 16])
@pytest.mark.parametrize("bars", [Bars(0, 12, 0, 14), Bars(20, 0, 20, 0), Bars(10, 8, 12, 8)])
def test_bars_are_cropped_and_the_writer_restores_the_file(tmp_path, bars, black):
    frames = noise_frames()
    data = y4m_bytes(boxed_frames(frames, bars, black), "F25:1 Ip A0:0 C420jpeg XCOLORRANGE=LIMITED")
    clip = open_clip(saved(tmp_path / "a.y4m", data))
    assert clip.bars == bars and "black bars" in clip.warnings[0]
    assert_frames(clip, frames)
    with Y4mWriter(tmp_path / "b.y4m", clip) as writer:
        for frame in clip.frames():
            writer.write(frame)
    assert (tmp_path / "b.y4m").read_bytes() == data


def test_bars_are_found_after_lossy_coding(tmp_path):
    frames = boxed_frames(sliding_frames(), Bars(0, 14, 0, 18))
    assert open_clip(encoded(tmp_path / "a.mp4", frames, options={"crf": "28"})).bars == Bars(0, 14, 0, 18)


def test_odd_bars_are_cut_between_chroma_samples_at_any_depth():
    assert find_bars([boxed(PICTURE, 0, 11, 0, 13) << 2], 10) == (Bars(0, 12, 0, 14), 64)


def test_bars_are_found_after_a_fade_from_black():
    fade = [boxed(16 + (PICTURE - 16) * step // 9, 0, 20, 0, 20) for step in range(10)]
    assert find_bars(fade, 8)[0] == Bars(0, 20, 0, 20)


ROWS, COLUMNS = np.mgrid[:120, :160]


@pytest.mark.parametrize(
    "lumas",
    [
        pytest.param([boxed(PICTURE, 4, 2, 6, 2)], id="broadcast edges"),
        pytest.param([boxed(PICTURE, top=40)], id="night sky"),
        pytest.param([np.full_like(PICTURE, 16)] * 3, id="black clip"),
        pytest.param([16 + (PICTURE - 16) * step // 9 for step in range(10)], id="fade from black"),
        pytest.param([boxed(PICTURE[20:-20], 0, 20, 0, 20)] * 30 + [PICTURE], id="bars that go"),
        pytest.param([np.where(np.hypot(ROWS - 60, COLUMNS - 80) < 40, PICTURE, 16)], id="spotlight"),
        pytest.param([16 + np.maximum(40 - abs(ROWS - 60), 0) * 3 // 2], id="glow"),
        pytest.param([np.where(abs(ROWS - 60) < 30, PICTURE, (PICTURE - 60) // 4)], id="dark texture"),
        pytest.param([np.where(abs(ROWS - 60) < 5, PICTURE, 16)], id="title"),
    ],
)
def test_what_is_no_letterbox_is_left_alone(lumas):
    assert find_bars(lumas, 8)[0] == Bars()


def test_an_ordinary_clip_costs_one_frame():
    lumas = iter([PICTURE] * 5)
    find_bars(lumas, 8)
    assert len(list(lumas)) == 4
