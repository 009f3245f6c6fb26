"""`--on rtl`. One build serves every test: its blender goes wrong only if a file says so."""

import json
import re
import shlex

import pytest

from refmodel.cli.main import main
from refmodel.system.driver import Driver
from refmodel.video.scene import scene_clip
from refmodel.video.y4m import Y4mWriter
from rtl_tb.design.cores import core_files
from tests.rtl_tb.rigs import need

SIZE, FRAMES = (520, 72), 3  # wide enough to be decimated


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder, scene = tmp_path_factory.mktemp("inputs"), scene_clip(*SIZE).part(slice(FRAMES + 1))
    with Y4mWriter(folder / "clip.y4m", scene) as video:
        for frame in scene.frames():
            video.write(frame)
    text, switches = core_files("blender")[-1].read_text(), ""
    for name in ("truncates", "hangs"):
        switches += f'  int {name};\n  initial {name} = $fopen("{name}", "r");\n'
    for old, new in (
        ("  logic advance;\n", f"{switches}  logic advance;\n"),
        ("wire carry = ", "wire carry = truncates == 0 && "),
        ("{valid[4:1], s_axis_pixels_tvalid}", "{valid[4:1], s_axis_pixels_tvalid && hangs == 0}"),
    ):
        assert old in text
        text = text.replace(old, new)
    (folder / "blender.sv").write_text(text)
    return folder


@pytest.fixture
def sprite(inputs, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*words, rtl=True):
        chip = ["--on", "rtl", "--rtl", str(inputs / "blender.sv")] if rtl and need("verilator") else []
        code = main(["sprite", str(inputs / "clip.y4m"), "--frames", f"1:{FRAMES + 1}", *words, *chip])
        return code, "".join(capsys.readouterr())

    return run


def test_the_chip_makes_the_models_files_and_counts_its_work(sprite, tmp_path):
    assert sprite("-o", "model", "--no-report", rtl=False)[0] == 0
    code, said = sprite("-o", "chip")
    assert code == 0, said
    for name in ("sprite-000.png", "motion.csv", "background.y4m", "warping-points.csv"):
        assert (tmp_path / "chip" / name).read_bytes() == (tmp_path / "model" / name).read_bytes()
    hardware = json.loads((tmp_path / "chip" / "summary.json").read_text())["hardware"]
    work = {(row["pass"], row["job"]): row for row in hardware["work"]}
    assert len({job for _, job in work}) == 10
    counted = [row["clocks_per_pixel"] for (name, _), row in work.items() if name != "background"]
    assert hardware["clocks_per_pixel"] == pytest.approx(sum(counted), abs=0.01)
    # Decimating reads lines of 33 beats of bytes, and writes half as many lines of 33.
    assert work["tracking", "decimate"]["bytes_per_pixel"] == round(16 * (33 + 33 / 2) / 520, 3)
    assert 1 / 8 < work["tracking", "decimate"]["clocks_per_pixel"] < 1 / 7
    assert work["building", "stitch"]["clocks_per_pixel"] < 1.8
    # The driver writes each frame as it came, in 1.5 bytes a pixel, and expands none.
    assert hardware["firmware_bytes_per_frame"]["pictures_written"] == 1.5 * SIZE[0] * SIZE[1]
    assert f"<b>{hardware['clocks_per_pixel']:.2f}</b>" in (tmp_path / "chip" / "report.html").read_text()


def test_motion_on_the_chip_gives_the_models_rows(inputs, tmp_path):
    need("verilator")
    chip = ["--on", "rtl", "--rtl", str(inputs / "blender.sv"), "--reads", "8", "--burst", "4", "--latency", "100"]
    for name, words in (("model", []), ("chip", chip)):
        files = ["-o", str(tmp_path / f"{name}.csv"), "--summary", str(tmp_path / f"{name}.json")]
        assert main(["motion", str(inputs / "clip.y4m"), *files, *words]) == 0
    assert (tmp_path / "chip.csv").read_text() == (tmp_path / "model.csv").read_text()
    hardware = json.loads((tmp_path / "chip.json").read_text())["hardware"]
    assert (hardware["passes"], hardware["memory_reads"], hardware["burst"]) == (["tracking"], 8, 4)
    assert hardware["clocks_per_pixel"] == round(hardware["clocks"] / ((FRAMES + 1) * SIZE[0] * SIZE[1]), 3) > 1 / 8


def test_motion_fails_where_the_chip_differs_and_saves_the_job(inputs, tmp_path, monkeypatch, capsys):
    need("verilator")
    sound = Driver.run_decimator
    monkeypatch.setattr(Driver, "run_decimator", lambda *operands: sound(*operands) ^ 1)
    chip = ["--on", "rtl", "--rtl", str(inputs / "blender.sv")]
    assert main(["motion", str(inputs / "clip.y4m"), "-o", str(tmp_path / "rows.csv"), *chip]) == 1
    assert "decimator differs from the model in frame 0" in capsys.readouterr().err
    assert (tmp_path / "failed-job" / "decimator").is_dir()


def test_a_rounding_removed_from_the_blender_fails_and_leaves_a_case_that_shows_it(sprite, tmp_path, capsys):
    (tmp_path / "truncates").touch()
    code, said = sprite("-o", "out")
    assert code == 1
    assert "stitcher, which holds your blender, differs from the model in frame 2, in the building pass" in said
    assert re.search(r"beat \d+ \(x \d+, y \d+\)", said)
    assert not (tmp_path / "out" / "summary.json").exists()
    rerun = [word for word in shlex.split(said.partition("Waves: refmodel ")[2].splitlines()[0]) if word != "--waves"]
    rerun += ["--sim", need("icarus", "verilator").name, "--bench", "plain", "--steady"]
    assert main(rerun) == 1
    assert "by -1 LSB" in capsys.readouterr().out


def test_a_core_that_never_answers_fails(sprite, tmp_path):
    (tmp_path / "hangs").touch()
    code, said = sprite("-o", "out")
    assert (code, "frame 1, in the building pass: the job never ended" in said) == (1, True), said


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--latency", "9"], "add --on rtl"),
        (["--burst", "2"], "add --on rtl"),
        (["--on", "rtl", "--reads", "0"], "must be from 1"),
        (["--on", "rtl", "--float"], "leave out one of"),
        (["--on", "rtl", "--latency", "1"], "must be from 2"),
        (["--on", "rtl", "--set", "blend=average"], "the chip has no blend = average"),
        (["--on", "rtl", "--rtl", "absent.sv"], "absent.sv"),
    ],
)
def test_unfit_options_are_refused(sprite, words, message):
    code, said = sprite("-o", "out", *words, rtl=False)
    assert (code, message in said) == (2, True), said
