import csv
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from refmodel.cli.main import COMMANDS, main
from tests.sprites.footage import HEIGHT, WIDTH, view


def write_y4m(path, pictures):
    height, width = pictures[0].shape
    frames = b"".join(b"FRAME\n" + picture.astype(np.uint8).tobytes() for picture in pictures)
    path.write_bytes(f"YUV4MPEG2 W{width} H{height} F25:1 Cmono XCOLORRANGE=FULL\n".encode() + frames)
    return str(path)


@pytest.mark.parametrize("bar", [0, 20])
def test_each_matrix_takes_a_source_pixel_to_the_same_pixel_of_its_png(tmp_path, bar):
    shots = [view(5 * t, seed=t // 5) for t in range(8)]
    video = write_y4m(tmp_path / "in.y4m", [np.pad(picture, ((bar, bar), (0, 0))) for picture in shots])
    assert main(["sprite", video, "-o", str(tmp_path / "out"), "--frames", "1:", "--no-report"]) == 0
    rows = list(csv.DictReader((tmp_path / "out" / "motion.csv").read_text().splitlines()))
    assert [(row["frame"], row["sprite"], row["status"]) for row in rows[3:5]] == [("4", "0", "ok"), ("5", "1", "cut")]

    y, x = np.mgrid[:HEIGHT, :WIDTH]
    for row, picture in zip(rows, shots[1:], strict=True):
        matrix = np.array([[float(row[f"h{i}{j}"]) for j in "123"] for i in "123"])
        across, down, depth = np.tensordot(matrix, [x, y + bar, np.ones_like(x)], 1)
        png = np.asarray(Image.open(tmp_path / "out" / f"sprite-{int(row['sprite']):03d}.png"))
        landed = png[np.rint(down / depth).astype(int), np.rint(across / depth).astype(int)]
        assert abs(landed[..., 1] - picture).max() <= 2
        assert (landed[..., 3] == 255).all() and png[0, 0, 3] == 0
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert (summary["frames"], summary["cuts"], summary["height"]) == (7, [5], HEIGHT + 2 * bar)


def test_one_thread_and_two_give_the_same_bytes(tmp_path):
    for threads in "12":
        words = [sys.executable, "-m", "refmodel", "sprite", "builtin", "--frames=0:8", "-o", tmp_path / threads]
        subprocess.run(words, check=True, env=os.environ | {"NUMBA_NUM_THREADS": threads})
    one, two = ({file.name: file.read_bytes() for file in (tmp_path / threads).iterdir()} for threads in "12")
    assert {"sprite-000.png", "motion.csv", "background.y4m", "summary.json", "report.html"} <= one.keys()
    assert one == two


def test_a_rerun_leaves_no_stale_sprite_and_keeps_the_users_files(tmp_path):
    words = ["sprite", write_y4m(tmp_path / "in.y4m", [view(0), view(0, seed=1)]), "-o", str(tmp_path), "--no-report"]
    assert main(words) == 0 and (tmp_path / "sprite-001.png").exists()
    (tmp_path / "sprite-002.png").write_text("mine")
    assert main([*words, "--frames", ":1"]) == 0
    assert sorted(file.name for file in tmp_path.glob("sprite-*")) == ["sprite-000.png", "sprite-002.png"]


@pytest.mark.parametrize(
    ("content", "more", "cause"),
    [
        (None, [], "in.mp4"),
        (b"", [], "empty"),
        (b"a shopping list\n" * 9, [], "in.mp4"),
        (b"", ["--set", "cel_frac=2"], "cell_frac"),
        (b"", ["--set", "rounds=0"], "1 to 15"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_nothing(tmp_path, capsys, content, more, cause):
    if content is not None:
        (tmp_path / "in.mp4").write_bytes(content)
    assert main(["sprite", str(tmp_path / "in.mp4"), "-o", str(tmp_path / "out"), *more]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message and not (tmp_path / "out").exists()


def test_help_loads_nothing_heavy():
    script = f"""import sys, refmodel.cli.main as cli
cli.build_parser(None)
assert "numpy" not in sys.modules
for command in {list(COMMANDS)}:
    cli.build_parser(command)
assert not {{"numba", "av", "matplotlib", "cocotb"}} & sys.modules.keys()"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
