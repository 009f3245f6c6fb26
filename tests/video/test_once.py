"""Clips that are read one time, as from a camera."""

import os
import tempfile
import threading

import numpy as np
import pytest

from refmodel.video.clip import Bars
from refmodel.video.ffmpeg import decoding
from refmodel.video.readers import open_clip
from tests.video.files import assert_frames, encoded, noise_frames, raw_bytes, sliding_frames, y4m_bytes


def piped(folder, data):
    os.mkfifo(pipe := folder / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[data], daemon=True).start()
    return pipe


@pytest.mark.parametrize("size", [(4, 4), (352, 288)])
@pytest.mark.parametrize("raw", [False, True])
def test_each_frame_comes_before_the_next_is_sent(tmp_path, monkeypatch, size, raw):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "no such folder"))
    frames, taken, in_time = noise_frames(*size, count=4), threading.Semaphore(0), []
    os.mkfifo(pipe := tmp_path / "pipe")

    def camera():
        with pipe.open("wb") as file:
            file.write(b"" if raw else b"YUV4MPEG2 W%d H%d F30:1\n" % size)
            for frame in frames:
                file.write((b"" if raw else b"FRAME\n") + raw_bytes([frame]))
                file.flush()
                in_time.append(taken.acquire(timeout=10))

    threading.Thread(target=camera, daemon=True).start()
    clip = open_clip(pipe, once=True, size=size if raw else None)
    for got, sent in zip(clip.frames(), frames, strict=True):
        assert all(map(np.array_equal, got, sent))
        taken.release()
    assert in_time == [True] * 4
    assert (clip.expected_frames, clip.rate, clip.warnings) == (None, 25 if raw else 30, [])
    with pytest.raises(RuntimeError, match="once"):
        next(clip.frames())


@pytest.mark.parametrize(("raw", "lost"), [(False, 1), (False, 1152), (False, 1155), (True, 1)])
def test_a_pipe_that_ends_within_a_frame(tmp_path, raw, lost):
    frames = noise_frames()
    data = raw_bytes(frames) if raw else y4m_bytes(frames)
    clip = open_clip(piped(tmp_path, data[:-lost]), once=True, size=(32, 24))
    assert_frames(clip, frames[:2])
    assert len(clip.warnings) == 1 and "truncated or damaged: only its first 2 frame(s)" in clip.warnings[0]


def test_a_coded_pipe_is_read_whole_and_says_so(tmp_path, capsys):
    data = encoded(tmp_path / "a.mkv", frames := sliding_frames()).read_bytes()
    assert_frames(open_clip(piped(tmp_path, data), once=True, frames=slice(3, 9)), frames[3:9])
    assert "read to its end first" in capsys.readouterr().err


def test_a_letterboxed_file_is_decoded_once(tmp_path, monkeypatch):
    frames = sliding_frames(height=64)
    boxed = [frame._replace(y=np.pad(frame.y[8:-8], ((8, 8), (0, 0)), constant_values=16)) for frame in frames]
    file, opened = encoded(tmp_path / "a.mp4", boxed), []
    monkeypatch.setattr(decoding.Clock, "follow", lambda *a, f=decoding.Clock.follow: opened.append(f(*a)))
    clip = open_clip(file, once=True)
    assert_frames(clip, [[frame.y[8:-8]] for frame in frames])
    assert (clip.bars, len(opened)) == (Bars(0, 8, 0, 8), 1)
