"""Video cases must give the very results that an ordinary sprite run computed."""

from collections import defaultdict

import numpy as np
import pytest

from refmodel.chip.datapath import ChipDatapath
from refmodel.config.files import load_config
from refmodel.fixed.homography import Homography
from refmodel.golden.capture.inner_jobs import LINE_STEP
from refmodel.golden.capture.recorder import Recording
from refmodel.golden.capture.video import cases_of, recorder_for, video_cases
from refmodel.golden.catalog import BLOCK_NAMES, block_named
from refmodel.golden.expected import answer
from refmodel.sprites.writer import write_sprites
from refmodel.video.scene import scene_clip


def spy(patch, owner, name, log, keep=lambda result, *_: result):
    real = getattr(owner, name)

    def watched(*operands, **named):
        result = real(*operands, **named)
        log[name].append(keep(result, *operands))
        return result

    patch.setattr(owner, name, watched)


@pytest.fixture(
    scope="module", params=[{}, {"pixel_bits": 10, "level_frac": 1, "cell_frac": 3}], ids=["default", "deep"]
)
def run(request, tmp_path_factory):
    config, log = load_config(**request.param), defaultdict(list)
    clip = scene_clip(96, 72, bits=config.pixel_bits).part(slice(2, 6))
    with pytest.MonkeyPatch.context() as patch:
        for name in ("smooth", "select", "match", "gate", "start"):
            spy(patch, ChipDatapath, name, log)
        spy(patch, ChipDatapath, "stitch", log, lambda _, __, cells, *rest: np.moveaxis(cells, 0, -1).copy())
        spy(patch, ChipDatapath, "run_renderer", log)
        spy(patch, ChipDatapath, "run_gme", log)
        write_sprites(clip, ChipDatapath(config), tmp_path_factory.mktemp("sprites"))
    cases = video_cases(clip, config, BLOCK_NAMES)
    return log, {(s, case.name): answer(block_named(s), config, case) for s in BLOCK_NAMES for case in cases[s]}


def outputs(goldens, block_name, stream):
    names = [name for name in ("video", "video_registration") if (block_name, name) in goldens]
    return [array for name in names for array in goldens[block_name, name].arrays(stream)]


def same(captured, computed):
    pairs = zip(captured, computed, strict=True)
    return len(computed) > 0 and all(np.array_equal(np.ravel(one), np.ravel(other)) for one, other in pairs)


def test_every_block_has_a_video_case(run):
    assert {block_name for block_name, name in run[1] if name == "video"} == set(BLOCK_NAMES)


def test_the_front_blocks_give_what_the_run_computed(run):
    log, goldens = run
    assert same(outputs(goldens, "lowpass", "levels"), log["smooth"][:4])
    assert same(outputs(goldens, "selector", "points"), log["select"])
    assert same([found[..., :2] for found in outputs(goldens, "matcher", "offsets")], log["match"])
    assert same(outputs(goldens, "starter", "survivors"), [start.survivors for start in log["start"]])
    assert same(outputs(goldens, "gate", "flags"), log["gate"])


def test_the_renderer_gives_the_runs_predictions_and_views_from_cropped_pictures(run):
    log, goldens = run
    captured = outputs(goldens, "renderer", "samples")
    assert len(captured) > len(goldens["renderer", "video"].results)
    computed = [np.stack([planes[0], inside], -1) for planes, inside in log["run_renderer"]]
    assert all(any(np.array_equal(samples, other) for other in computed) for samples in captured)


def test_the_decimator_shrinks_frames_that_need_none(run):
    assert [means.shape[:2] for means in run[1]["decimator", "video"].arrays("means")] == [(36, 48), (18, 24)] * 2


def test_gme_and_the_blocks_inside_it_give_what_the_run_computed(run):
    log, goldens = run
    results = [result[..., :8] for result in outputs(goldens, "gme", "result")]
    assert same(results, [rounds[-1].params for rounds, _ in log["run_gme"]])
    assert same(outputs(goldens, "gme", "inherited"), [points for _, points in log["run_gme"]])
    tracking = goldens["gme", "video"].case.jobs
    rounds = [(job, each) for job, (all_, _) in zip(tracking, log["run_gme"], strict=False) for each in all_]
    assert same(outputs(goldens, "accumulator", "sums"), [each.sums for _, each in rounds])
    assert same([u[..., :8] for u in outputs(goldens, "solver", "update")], [each.update for _, each in rounds])
    assert same([p[..., :8] for p in outputs(goldens, "composer", "composed")], [each.params for _, each in rounds])

    sampled, landed = [], outputs(goldens, "warper", "positions")[-len(rounds) :]
    for (job, each), positions in zip(rounds, landed, strict=True):
        (x, y, _, use), used = job.inputs["points"][0].T, each.measurements[:, 5] == 1
        assert np.array_equal(positions[0, :, 2] & use, used)
        sampled.append(each.measurements[used, 4] + job.memories["frame"][0, y[used], x[used], 0])
    assert same(outputs(goldens, "sampler", "values"), sampled)


def test_gme_inherits_its_own_parameters_and_points(run):
    golden = run[1]["gme", "video_inherited"]
    assert [job.registers["inherit"] for job in golden.case.jobs] == [0, 1, 1]
    assert np.array_equal(golden.arrays("points")[1][..., :3], golden.arrays("inherited")[0][..., :3])


def test_the_stitcher_and_the_blocks_inside_it_give_the_runs_cells(run):
    log, goldens = run
    stitcher = goldens["stitcher", "video"]
    assert same([result.memories["cell"] for result in stitcher.results], log["stitch"])
    blended, landed = [], goldens["warper", "video_stitching"].arrays("positions")
    for job, cells, positions in zip(stitcher.case.jobs, log["stitch"], landed, strict=True):
        left, top = job.registers["left"], job.registers["top"]
        lines = [y for y in range(top, top + job.registers["window_height"]) if y % LINE_STEP == 0]
        blended.append(cells[lines, left : left + job.registers["window_width"]][positions[..., 2] == 1])
    assert same(outputs(goldens, "blender", "cells"), blended)


def test_the_hosts_choices_are_recorded(run):
    source = run[1]["stitcher", "video"].case.source
    assert (source["frames"], source["size"], source["host"]["statuses"]) == ("2:6", "96x72", "ok ok ok ok")
    assert [sprite["frames"] for sprite in source["host"]["sprites"]] == ["2:6"]


def test_a_new_case_starts_whenever_the_host_changes_the_cells():
    recorder = recorder_for(config := load_config(), ["stitcher"])
    cells, after = recorder.new_cells((16, 16)), []
    for value in (10, 20, 30, 40):
        cells[0, 8, 8] += value == 30
        recorder.stitch(cells, np.full((3, 8, 8), value, np.uint16), np.zeros((1, 1), bool), 3, Homography(), 48)
        after.append(np.moveaxis(cells, 0, -1).copy())
    cases = cases_of(Recording({}, defaultdict(list), recorder.calls), config, ["stitcher"])["stitcher"]
    assert [(case.name, len(case.jobs)) for case in cases] == [("video", 2), ("video_2", 2)]
    results = [result for case in cases for result in answer(block_named("stitcher"), config, case).results]
    assert same([result.memories["cell"] for result in results], after)
