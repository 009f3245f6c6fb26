import csv

import numpy as np
import pytest

from refmodel.analysis.runs import ChipRun
from refmodel.analysis.widths.probe import Probe
from refmodel.analysis.widths.saturations import SaturationCounter
from refmodel.analysis.widths.table import width_table
from refmodel.analysis.widths.tally import Tally
from refmodel.analysis.widths.watch import watched
from refmodel.chip.composer import compose
from refmodel.chip.solver import SATURATING, solve
from refmodel.cli.main import main
from refmodel.config.files import load_config
from refmodel.config.settings import SETTINGS, Config
from refmodel.config.widths import widths_of
from refmodel.golden.catalog import BLOCK_NAMES, block_named
from refmodel.video.memory import MemoryClip
from tests.config.worst_cases import UPPER
from tests.methods.commands import refusal, run, write_clip


def table(*words):
    return {row["signal"]: row for row in run("widths", *words)["signals"]}


def test_a_clip_reaches_every_signal_and_exceeds_no_proof(files):
    for row in table(files[0], "--set", "threshold=2", "--set", "slack=0").values():
        assert 0 < row["reached"] <= row["proved"], row
        assert row["saturates"] or not row["saturations"]


def test_the_bits_reached_follow_the_clip(scene, tmp_path):
    video, _ = write_clip(tmp_path, [frame.y // 4 for frame in scene.frames()])
    rows = table(video, "--frames", "0:3")
    assert rows["lowpass.level"]["reached"] == 6 + Config().level_frac
    assert rows["blender.count"]["reached"] == 2


def test_the_sheet_gives_format_range_rounding_overflow_and_keys_as_text_and_csv(capsys, tmp_path):
    settings = ["--set", "solver_bits=20", "--set", "blender_rounding=truncate", "--set", "chroma_frac=1"]
    assert main(["widths", *settings, "--csv", str(tmp_path / "sheet.csv")]) == 0
    lines = {line.split()[0]: " ".join(line.split()[1:]) for line in capsys.readouterr().out.splitlines()}
    assert lines["solver.ratio"] == "s20/12 s20 -128 to 127.9997559 toward_zero saturates solver_bits"
    assert lines["matcher.sad"] == f"u14/0 u14 0 to {64 * 255} exact impossible -"
    with (tmp_path / "sheet.csv").open(newline="") as file:
        rows = {row["signal"]: row for row in csv.DictReader(file)}
    assert list(dict.fromkeys(row["block"] for row in rows.values())) == [
        block_name for block_name in BLOCK_NAMES if block_name not in ("renderer", "gmc")
    ]
    chroma = [rows["blender.chroma"][key] for key in ("format", "most_value", "rounding", "overflow", "keys")]
    assert chroma == ["fxp-u9/1", "255.5", "truncate", "saturates", "cell_frac chroma_frac pixel_bits blender_rounding"]
    assert "name one" in refusal(capsys, "widths", "--frames", "0:3")
    assert "a folder" in refusal(capsys, "widths", "--csv", tmp_path)


def test_every_key_that_sets_a_word_or_a_rounding_is_behind_some_signal():
    behind = {key for row in table().values() for key in row["keys"]}
    assert behind >= {key for key, setting in SETTINGS.items() if setting.kind in ("width", "design")}


@pytest.mark.parametrize("words", [{}, {"pixel_bits": 10, "level_frac": 1, "chroma_frac": 2, "candidate_frac": 3}])
def test_a_signal_that_is_also_a_port_has_the_ports_format(words):
    config, at_ports = (
        load_config(**words),
        {
            "lowpass.level": "level",
            "warper.position": "u",
            "accumulator.gradient": "gx",
            "accumulator.sum": "sum",
            "accumulator.residual": "residual",
            "solver.update": "d0",
            "composer.parameter": "p0",
            "selector.score": "score",
            "blender.value": "sprite_y",
            "blender.chroma": "sprite_v",
            "blender.candidate_chroma": "candidate_u",
        },
    )
    formats = {row.signal: row.format for row in width_table(config)}
    for signal, name in at_ports.items():
        ports = block_named(signal.partition(".")[0]).ports(config)
        fields = {field.name: field for stream in (*ports.inputs, *ports.outputs) for field in stream.fields}
        assert formats[signal] == str(fields[name].format)


@pytest.mark.parametrize(
    "settings", [{"count_bits": 2}, {"candidate_frac": 0, "threshold": 4, "slack": 0, "solver_bits": 14}]
)
def test_looking_only_where_a_signal_could_saturate_misses_none(scene, settings):
    harsh = MemoryClip.of((frame.y > 110) * 255 - (frame.y > 140) for frame in scene.frames())
    quick, thorough = SaturationCounter(Config(**settings)), Probe(Config(**settings))
    for chip in (quick, thorough):
        list(ChipRun(harsh, chip).rebuilt())
        chip.watch_composer(np.array([31, 0, 0, 0, 1, 0, 0, 0]) << 20, np.array([-1, 0, 0, 0, 0, 0, 0, 0]) << 19)
    assert quick.saturations() == thorough.saturations()
    blended = "blender.count" if "count_bits" in settings else "blender.candidate"
    assert all(quick.saturations()[name] for name in ("sampler.value", "composer.parameter", blended))


def test_the_watched_solver_and_composer_are_the_real_ones():
    w, rng, tally, saturations = widths_of(Config()), np.random.default_rng(0), Tally(), 0
    for _ in range(10):
        columns = rng.integers(-999, 999, (9, 9)) << np.array([[0]] * 8 + [[14]])
        sums, params = (columns[:8] @ columns.T)[UPPER], rng.integers(-999, 999, 8)
        update, _, counts = solve(sums, 0, w)
        saturations += counts
        assert (watched(solve, tally)(sums, 0, w)[0] == update).all()
        assert (watched(compose, tally)(params, update, w)[0] == compose(params, update, w)[0]).all()
    assert [tally.reached[f"solver.{name}"].saturations for name in SATURATING] == saturations.tolist()
    assert saturations.any()
