"""chip_track.c gives what the firmware in Python does, to the bit."""

import numpy as np
import pytest

from refmodel.chip.blocks import Blocks
from refmodel.chip.registers import warp_for
from refmodel.config.files import load_config
from refmodel.config.widths import widths_of
from refmodel.fixed.homography import IDENTITY, Homography
from refmodel.golden.catalog import block_named
from refmodel.golden.files.stored import case_folders, read_case
from refmodel.golden.suite import random_case
from refmodel.system.registers import Format
from refmodel.system.script import Script
from rtl_tb.export.c_tracker import tracker_files
from tests.rtl_tb.rigs import VECTORS
from tests.sprites.footage import HEIGHT, WIDTH, between_pixels, clip_of, statuses, steps_of, view, with_object, world
from tests.system.c.host import Command, Result, built, running

CONFIG = load_config(guards=False)


def test_the_starter_passes_its_golden_vectors(program):
    cases = [read_case(folder) for folder in case_folders(VECTORS, "starter")]
    cases += [random_case(block_named("starter"), CONFIG, 7, number) for number in range(20)]
    with running(program) as host:
        for golden in cases:
            for job, result in zip(golden.case.jobs, golden.results, strict=True):
                matches = job.inputs["matches"].reshape(-1, 6)
                expected = [*result.outputs["fit"].ravel(), *result.outputs["survivors"].ravel()]
                assert host.ask(Command.STARTER, len(matches), *matches.ravel()) == expected, golden.case.name


def test_a_map_becomes_the_registers_that_python_gives(program):
    rng = np.random.default_rng(0)
    with running(program) as host:
        for _ in range(300):
            bits, sides = int(rng.integers(1, 62)), rng.integers(1, 4096, 4).tolist()
            entries = rng.integers(-1 << bits, 1 << bits, 9) >> rng.integers(0, 24, 9) * (np.arange(9) % 4 != 0)
            warp = warp_for(Homography(tuple(entries.tolist())), tuple(sides[:2]), tuple(sides[2:]), widths_of(CONFIG))
            assert host.ask(Command.MAPS, *entries, *sides) == [warp.shift, *warp[:8]]


def tracked_in_c(program, config, pictures, layout):
    height, width = pictures[0].shape
    stride = -(-width // 16) * 16 * (2 if layout is Format.WORDS else 1)
    size = (1 << 19) + 20 * width * height & -256  # the frame is at its start, and the tracker's memory at its end
    with running(program, Script(config, np.zeros(size, np.uint8)), size) as host:
        assert host.ask(Command.OPEN, 0)[0] == host.ask(Command.TRACK, width, height, layout)[0] == Result.OK
        for number, frame in enumerate(clip_of(pictures).frames()):
            lines = np.pad(frame.y, ((0, 0), (0, -width % 16)))
            host.store(0, lines.astype("<u2" if layout is Format.WORDS else "u1").tobytes())
            assert host.ask(Command.PUSH, stride)[0] == Result.OK
            assert len(host.motions) > number - 5
        assert host.ask(Command.FLUSH)[0] == Result.OK
    return host.motions


def require_the_same(program, pictures, layout=Format.NV12, **settings):
    steps = steps_of(pictures, guards=False, **settings)
    motions = tracked_in_c(program, load_config(guards=False, **settings), pictures, layout)
    assert [motion[0] for motion in motions] == list(range(len(pictures)))
    assert [("ok", "cut", "lost")[motion[1]] for motion in motions] == [step.status for step in steps]
    for (_, _, moving, *entries), step in zip(motions, steps, strict=True):
        assert tuple(entries) == step.motion.inverse().entries
        assert step.motion == IDENTITY or moving == step.flags.sum()
    return statuses(steps)


def eventful():
    """A pan with an object, a jump, a flash, frames that match nothing, a cut, and blank frames."""
    pan = [with_object(between_pixels(world(), 40 + 2.3 * n, 40 - 0.7 * n), 20 + 9 * n, 30, 40, 40) for n in range(7)]
    jumps = [view(110), view(85, 70), 0.45 * view(88, 70) + 120, view(90, 70)]
    blank, other = np.full((HEIGHT, WIDTH), 16), [view(200 + 3 * n, seed=1) for n in range(6)]
    return [blank, *pan, *jumps, view(300, seed=2), blank, view(93, 70), *other, view(9, seed=3), view(11, seed=3)]


def test_the_tracker_gives_pythons_motion_through_every_kind_of_event(program):
    assert {"ok", "cut", "lost"} == set(require_the_same(program, eventful()).split())


@pytest.mark.parametrize(("param", "error"), [(2, 1 << 18), (6, 1 << 22)], ids=["astray", "past the horizon"])
def test_a_wild_estimate_gives_way_to_its_start(program, monkeypatch, param, error):
    """Each start then builds on the last, so the maps soon outgrow their 96 bits."""
    sound = Blocks.run_gme_job

    def wild(*operands):
        found = sound(*operands)
        return found._replace(params=found.params + error * (np.arange(8) == param))

    monkeypatch.setattr(Blocks, "run_gme_job", wild)
    pictures = [between_pixels(world(), 40 + 1.3 * n + 0.2 * n * n, 40 - 0.7 * n) for n in range(8)]
    assert require_the_same(program, pictures) == " ".join(["ok"] * 8)


def test_the_tracker_decimates_a_large_frame_of_words(program):
    pictures = [between_pixels(world(grain=4), 9 + 3.4 * n, 7 * n, (601, 195)) for n in range(3)]
    assert require_the_same(program, pictures, Format.WORDS) == "ok ok ok"


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "settings",
    [
        {"motion_model": "affine", "gate": False, "reach": 1, "refresh": 1, "warper_rounding": "truncate"},
        {"point_budget": 200, "phase_bits": 3, "level_frac": 0, "param_frac": 14, "score": "gradient", "max_reach": 40},
    ],
    ids=["affine", "narrow"],
)
def test_the_tracker_follows_its_configuration(settings, tmp_path):
    require_the_same(built(tmp_path, load_config(**settings)), eventful(), **settings)


@pytest.mark.parametrize(
    ("size", "result"), [((40, 32), Result.OK), ((39, 32), Result.REFUSED), ((4097, 99), Result.REFUSED)]
)
def test_a_frame_too_small_or_too_large_is_refused(program, size, result):
    with running(program, size=1 << 20) as host:
        assert host.ask(Command.TRACK, *size, Format.I420)[0] == result


def test_the_c_says_which_settings_it_does_not_follow():
    text = tracker_files(load_config(start="vote", balanced=False))["chip_track.c"]
    assert "does not track with start = vote or balanced = false" in text and "SUPPORTED = 0" in text
