import argparse

import pytest
from hypothesis import given
from hypothesis import strategies as st

from refmodel.cli.video_options import add_video_options, clip_from, parse_frames, parse_size
from refmodel.config.settings import Config
from refmodel.errors import InputError
from tests.video.files import assert_frames, noise_frames, raw_bytes, saved, y4m_bytes


def clip_of(*words, **settings):
    parser = argparse.ArgumentParser()
    parser.add_argument("video")
    add_video_options(parser)
    return clip_from(parser.parse_args(list(map(str, words))), Config(**settings))


def test_options_and_settings_reach_the_reader(tmp_path):
    frames = noise_frames(layout="444", bits=10)
    file = saved(tmp_path / "dump", raw_bytes(frames, 10))
    words = ["--size", "32X24", "--pix-fmt", "yuv444p10le", "--frames", "1:"]
    assert_frames(clip_of(file, *words, pixel_bits=10), frames[1:])


def test_the_scene_by_name(tmp_path, monkeypatch):
    clip = clip_of("builtin:64x48", "--frames", "2:6", pixel_bits=9)
    assert (clip.width, clip.height, clip.first, clip.bits, len(list(clip.frames()))) == (64, 48, 2, 9, 4)
    assert clip_of("builtin").source_size == (352, 240)
    monkeypatch.chdir(tmp_path)
    saved(tmp_path / "builtin", y4m_bytes(frames := noise_frames()))
    assert_frames(clip_of("./builtin"), frames)


@pytest.mark.parametrize(
    ("words", "message"),
    [("builtin:0x4", "builtin:WxH"), ("builtin:5000x64", "over the limit"), ("builtin --frames 90:", "only 90")],
)
def test_bad_scenes(words, message):
    with pytest.raises(InputError, match=message):
        clip_of(*words.split())


@given(st.integers(0, 10**6), st.integers(1, 10**6))
def test_ranges_and_sizes_read_back(low, length):
    assert parse_frames(f"{low}:{low + length}") == slice(low, low + length)
    assert (parse_frames(f"{low}:"), parse_frames(f" :{length}")) == (slice(low, None), slice(0, length))
    assert parse_size(f"{low + 1}×{length}") == (low + 1, length)


@given(st.text("0123456789:x-² ", max_size=6) | st.sampled_from(["5", "3:3", "4:2", "-1:3", "1:2:3", "0x0"]))
def test_other_words_are_sound_or_refused(text):
    try:
        if ":" in text:
            frames = parse_frames(text)
            assert 0 <= frames.start < (frames.stop or 10**7) and "-" not in text
        else:
            assert min(parse_size(text)) >= 1
    except argparse.ArgumentTypeError as error:
        assert repr(text) in str(error)
