"""`refmodel motion` and `refmodel sprite --config live`, from a file and from a pipe that stays open."""

import csv
import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from refmodel.cli.main import main
from tests.sprites.footage import HEIGHT, WIDTH, corner_error, shift, view

HEADER = f"YUV4MPEG2 W{WIDTH} H{HEIGHT} F25:1 C420jpeg\n".encode()
SHOTS = [*(view(3 * t) for t in range(4)), np.zeros((HEIGHT, WIDTH)), view(15), *(view(t, seed=1) for t in range(7))]


def y4m_frames(pictures):
    return b"".join(b"FRAME\n" + each.astype(np.uint8).tobytes() + b"\x80" * (each.size // 2) for each in pictures)


@pytest.fixture(autouse=True)
def clip(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tmp").mkdir()
    (tmp_path / "clip.y4m").write_bytes(HEADER + y4m_frames(SHOTS))


@pytest.fixture
def piped(tmp_path):
    running = []

    def start(*words):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        environment = os.environ | {"TMPDIR": str(tmp_path / "tmp"), "NUMBA_NUM_THREADS": "2"}
        running.append(subprocess.Popen([sys.executable, "-m", "refmodel", *words], env=environment, **pipes))
        return running[-1]

    yield start
    for process in running:
        process.kill()
        process.communicate()


def feed(process, data):
    process.stdin.write(data)
    process.stdin.flush()


def rows_of(text):
    return list(csv.DictReader(text.splitlines()))


def matrix(row):
    return np.array([[float(row[f"h{i}{j}"]) for j in "123"] for i in "123"])


def test_motion_takes_each_frame_to_the_last_that_was_not_lost(capsys, tmp_path):
    assert main(["motion", "clip.y4m", "--frames", "1:", "--summary", "summary.json"]) == 0
    rows = rows_of(capsys.readouterr().out)
    assert [(row["frame"], row["status"]) for row in rows[2:6]] == [
        ("3", "ok"),
        ("4", "lost"),
        ("5", "ok"),
        ("6", "cut"),
    ]
    moves = [0, 3, 3, 0, 6, 0, *[1] * 6]
    assert max(corner_error(matrix(row), shift(move)) for row, move in zip(rows, moves, strict=True)) < 0.02
    assert rows[1]["time"] == "0.080000"
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["frames"], summary["cuts"], summary["lost"]) == (12, [6], [4])


def test_motion_answers_each_frame_before_the_next_is_sent(piped, tmp_path):
    assert main(["motion", "clip.y4m", "-o", "new/motion.csv"]) == 0
    expected, process = (tmp_path / "new/motion.csv").read_bytes().splitlines(keepends=True), piped("motion", "-")
    feed(process, HEADER + y4m_frames(SHOTS[:1]))
    assert [process.stdout.readline() for _ in range(2)] == expected[:2]
    feed(process, y4m_frames(SHOTS[1:2]))
    assert process.stdout.readline() == expected[2]
    rest, said = process.communicate(y4m_frames([*SHOTS[2:], SHOTS[0]])[:-100])
    assert (process.returncode, rest) == (0, b"".join(expected[3:]))
    assert b"warning" in said and not list((tmp_path / "tmp").iterdir())


@pytest.mark.parametrize(
    "words", [["clip.y4m", "-o", "clip.y4m"], ["clip.y4m", "--set", "border=63", "-o", "kept.csv"]]
)
def test_motion_that_is_refused_costs_no_file(words, tmp_path):
    (tmp_path / "kept.csv").write_text("mine")
    assert main(["motion", *words]) == 2
    assert (tmp_path / "kept.csv").read_text() == "mine" and (tmp_path / "clip.y4m").read_bytes().startswith(HEADER)


def wait_for_first_sprite(process, out):
    feed(process, HEADER + y4m_frames(SHOTS))
    while not ((out / "warping-points.csv").exists() and len((out / "warping-points.csv").read_text().split()) == 7):
        assert process.poll() is None
        time.sleep(0.05)


def test_a_live_sprite_is_written_while_the_pipe_is_open_and_equals_the_files(piped, tmp_path):
    assert main(["sprite", "clip.y4m", "--config", "live", "--no-report", "-o", "file"]) == 0
    process, out, file = piped("sprite", "-", "--config", "live", "-o", "out"), tmp_path / "out", tmp_path / "file"
    wait_for_first_sprite(process, out)
    assert (out / "sprite-000.png").read_bytes() == (file / "sprite-000.png").read_bytes()
    assert len(rows_of((out / "motion.csv").read_text())) == 6 and not list((tmp_path / "tmp").iterdir())
    said, warned = process.communicate(y4m_frames(SHOTS[:1])[:-100])
    assert process.returncode == 0 and b"background PSNR: not measured" in said and b"warning" in warned
    for name in ("sprite-001.png", "background.y4m", "warping-points.csv"):
        assert (out / name).read_bytes() == (file / name).read_bytes()
    assert rows_of((out / "motion.csv").read_text()) == [
        row | {"psnr": ""} for row in rows_of((file / "motion.csv").read_text())
    ]
    ours, theirs = (json.loads((folder / "summary.json").read_text()) for folder in (out, file))
    assert ours["background_psnr"] is None and "pipe" in ours["psnr_note"] and theirs["background_psnr"] > 40
    assert "not measured" in (out / "report.html").read_text()


def test_a_live_run_that_is_stopped_keeps_its_finished_sprites(piped, tmp_path):
    process = piped("sprite", "-", "--config", "live", "-o", "out")
    wait_for_first_sprite(process, tmp_path / "out")
    process.send_signal(signal.SIGTERM)
    assert process.wait(60) != 0 and (tmp_path / "out/sprite-000.png").exists()
    assert main(["sprite", "clip.y4m", "--no-report", "-o", "out"]) == 0
    assert not list((tmp_path / "out").glob("*.kept*"))
