import json

import numpy as np
import pytest

from refmodel.analysis.compare.fixed_against_float import compare
from refmodel.analysis.replay import RecordingChip
from refmodel.analysis.runs import ChipRun, corner_errors
from refmodel.analysis.widths.saturations import SaturationCounter
from refmodel.cli.main import main
from refmodel.config.files import load_config
from refmodel.config.settings import Config
from refmodel.fixed.homography import Homography
from refmodel.ideal.datapath import IdealDatapath
from refmodel.sprites.passes import first_pass, moving_pixels
from refmodel.video.memory import MemoryClip
from refmodel.video.readers import open_clip
from tests.methods.commands import psnr, refusal, run, write_clip

QUICK = ("--no-budget", "--no-report")


def lumas(path):
    return [frame.y for frame in open_clip(path, bits=8).frames()]


def test_the_psnrs_are_those_of_the_videos_that_sprite_writes(scene, files, tmp_path):
    video, masks = files
    narrow = ("--set", "cell_frac=0", "--set", "phase_bits=3")
    found = run("compare", video, "-o", tmp_path, "--masks", masks, *narrow, *QUICK)
    assert found == json.loads((tmp_path / "compare.json").read_text())
    for key, model in (("psnr_fixed", ()), ("psnr_float_free", ("--float",))):
        run("sprite", video, "-o", tmp_path / key, "--no-report", *narrow, *model)
        triples = zip(lumas(video), lumas(tmp_path / key / "background.y4m"), scene.masks(), strict=True)
        expected = [psnr(source, background, ~mask) for source, background, mask in triples]
        assert [row[key] for row in found["per_frame"]] == pytest.approx(expected, abs=1e-5)
        assert found[key] == pytest.approx(np.mean(expected), abs=1e-5)
    assert found["psnr_gap"] == pytest.approx(found["psnr_float"] - found["psnr_fixed"], abs=1e-5)
    assert found["psnr_gap_free"] == pytest.approx(found["psnr_float_free"] - found["psnr_fixed"], abs=1e-5)


def test_the_default_widths_cost_next_to_nothing(scene):
    found = compare(scene, Config(), budget=False)
    assert abs(found.summary["psnr_gap"]) < 0.05
    assert 0 < found.summary["corner_error_median"] < 0.01
    assert found.summary["psnr_between"] > 50
    flags = moving_pixels(first_pass(scene, IdealDatapath(Config())))
    for sample, row, expected in zip(found.samples, found.frames, flags, strict=True):
        assert (sample.left_out == expected).all()
        assert psnr(sample.source.y, sample.floating.y, ~expected) == pytest.approx(row.psnr_float)
        assert psnr(sample.fixed.y, sample.floating.y) == pytest.approx(row.psnr_between)
        assert sample.points[:, 2].sum() == row.inliers
    assert np.nanmedian(abs(found.sprites[0].difference)) < 0.05


@pytest.mark.parametrize(
    ("block", "widths"),
    [
        ("warper", {"phase_bits": 2}),
        ("sampler", {"tap_frac": 2}),
        ("composer", {"param_frac": 8}),
        ("blender", {"weight_frac": 2, "cell_frac": 0}),
    ],
)
def test_the_budget_names_the_block_that_was_narrowed(scene, block, widths):
    found = compare(scene, load_config(**widths), pictures=False)
    dearest, second = found.budget[:2]
    assert (dearest.block, dearest.settings | widths) == (block, dearest.settings)
    assert found.summary["psnr_gap"] > 0.05
    assert dearest.luma.finding > 3 * second.luma.mean
    assert dearest.luma.mean == pytest.approx(found.summary["psnr_gap"], rel=0.4)


@pytest.mark.parametrize(
    ("block", "widths"),
    [("solver", {"solver_bits": 14}), ("accumulator", {"jacobian_bits": 6}), ("lowpass", {"level_frac": 0})],
)
def test_the_budget_names_a_block_that_costs_motion_before_it_costs_psnr(scene, block, widths):
    budget = compare(scene, load_config(**widths), pictures=False).budget
    *_, second, worst = sorted(budget, key=lambda cost: cost.corner_error)
    assert worst.block == block
    assert worst.corner_error > 3 * second.corner_error


def test_the_budget_charges_a_rounding_mode_to_its_block_and_short_chroma_to_chroma(scene):
    config = load_config(sampler_rounding="truncate", decimator_rounding="truncate", chroma_frac=0)
    costs = {cost.block: cost for cost in compare(scene, config, pictures=False).budget}
    assert [block for block, cost in costs.items() if cost.luma.finding > 0] == ["sampler"]
    assert costs["blender"].chroma.finding > 0
    assert costs["decimator"].settings == {"decimator_rounding": "truncate"}


def test_the_chip_replaying_itself_gives_the_same_bits_across_cuts_and_lost_frames(scene):
    frames = [frame.y for frame in scene.frames()]
    clip = MemoryClip.of([*frames[:3], 0 * frames[0], *frames[3:5], frames[4], *(255 - y[::-1] for y in frames)])
    config = load_config("small")
    own = ChipRun(clip, RecordingChip(config))
    assert {step.status for step in own.tracked.steps} == {"ok", "lost", "cut"}
    for other in (own.replayed(config), ChipRun(clip, SaturationCounter(config))):
        for ours, theirs in zip(own.sprites(), other.sprites(), strict=True):
            assert np.array_equal(ours.planes, theirs.planes)
            assert ours.to_sprite == theirs.to_sprite
    found = compare(clip, config, budget=False)
    assert found.frames[3][2:7] == ("lost", None, None, None, found.frames[3].psnr_between)
    assert len(found.sprites) == found.summary["sprites"] > 1


def test_a_replay_follows_the_refining_passes_and_the_brightness(scene):
    config = Config(refine=1, brightness=True)
    own = ChipRun(scene, RecordingChip(config))
    for ours, theirs in zip(own.sprites(), own.replayed(config).sprites(), strict=True):
        assert np.array_equal(ours.planes, theirs.planes)


def test_a_replay_keeps_the_recorded_inliers_and_does_not_trim_for_itself(scene):
    own = ChipRun(scene, RecordingChip(Config(trim=0)))
    assert own.replayed(Config(trim=63)).motions == own.motions
    assert ChipRun(scene, RecordingChip(Config(trim=63))).motions != own.motions


def test_a_chip_that_loses_track_by_itself_gets_a_warning(scene, monkeypatch):
    monkeypatch.setattr(
        SaturationCounter, "match", lambda self, template, target, points, centres, reach: 0 * centres + reach
    )
    (warning,) = compare(scene, Config(), budget=False, pictures=False).summary["warnings"]
    assert "9 cuts and lost frames, and the free float run only 0" in warning


def test_corner_error_is_the_distance_at_the_worst_corner():
    zoom, shift = Homography((11, 0, 0, 0, 11, 0, 0, 0, 10)), Homography.translation(3, 4)
    errors = corner_errors([zoom, shift, None], [Homography()] * 3, (41, 31))
    assert errors == [pytest.approx(5), pytest.approx(5), None]


def test_saturations_are_counted(scene):
    harsh = MemoryClip.of((frame.y > 110) * 255 for frame in scene.frames())
    gentle = MemoryClip.of(frame.y // 2 + 64 for frame in scene.frames())
    some = compare(harsh, Config(count_bits=2), budget=False, pictures=False).summary["saturations"]
    none = compare(gentle, Config(register=False), budget=False, pictures=False).summary["saturations"]
    assert some["sampler.value"] > 1000
    assert some["blender.count"] > 1000
    assert none["blender.count"] == none["solver.entry"] == none["warper.parameter"] == 0
    assert none["sampler.value"] == 0


def test_max_gap_is_a_check_that_can_fail(files, tmp_path, capsys):
    words = ["compare", str(files[0]), "-o", str(tmp_path), "--max-gap", "0.05", *QUICK]
    assert main(words) == 0
    assert main([*words, "--set", "phase_bits=1"]) == 1
    assert "exceeds --max-gap 0.05" in capsys.readouterr().err
    assert json.loads((tmp_path / "compare.json").read_text())["psnr_gap"] > 0.05


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--max-gap", "nan"), "not a number of dB"),
        (("--max-gap", "-1"), "not a number of dB"),
        (("--set", "blend=average"), "the chip has no blend = average"),
        (("--set", "jacobian_bits=27"), "accumulator.sum"),
    ],
)
def test_bad_options_are_refused(files, tmp_path, capsys, words, cause):
    assert cause in refusal(capsys, "compare", files[0], "-o", tmp_path / "out", *words)
    assert not (tmp_path / "out").exists()


def test_a_clip_with_nothing_to_compare_is_refused(tmp_path, capsys):
    video, _ = write_clip(tmp_path, [np.full((48, 64), 90)] * 3)
    assert "none can be compared" in refusal(capsys, "compare", video, "-o", tmp_path / "out")
