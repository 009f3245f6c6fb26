import json

import numpy as np
import pytest

from refmodel.analysis.compare.against_default import loss_to_default, with_poses_of
from refmodel.analysis.runs import LeftOut, Run
from refmodel.cli.main import main
from refmodel.config.files import load_config
from refmodel.sprites.passes import datapath_for, first_pass
from tests.sprites.footage import HEIGHT, WIDTH, between_pixels, clip_of, corner_error, world

PAN = clip_of(between_pixels(world(2, 256, 2), 2.37 * t, 0.61 * t) for t in range(12))
NOTHING = LeftOut([np.zeros((HEIGHT, WIDTH), bool)] * 12, (WIDTH, HEIGHT))


def run_of(**settings):
    datapath = datapath_for(load_config(**settings))
    return Run(first_pass(PAN, datapath), datapath)


@pytest.mark.parametrize("settings", [{"param_frac": 8}, {"stride": 4, "live": True}, {"motion_model": "affine"}])
def test_the_given_poses_are_the_ones_used(settings):
    (ours,), (theirs,) = with_poses_of(default := run_of(), load_config(**settings)).sprites(), default.sprites()
    steps = (
        [np.linalg.solve(poses[0].to_floats(), pose.to_floats()) for pose in poses]
        for poses in (ours.to_sprite, theirs.to_sprite)
    )
    assert max(map(corner_error, *steps)) < (0.05 if "motion_model" in settings else 1e-9)


@pytest.mark.parametrize(
    ("settings", "least", "most"),
    [
        ({"interpolation": "bilinear"}, 0.9, 1.1),
        ({"rounds": 1, "jacobian_bits": 6, "solver_bits": 14, "trim": 0, "min_points": 255, "per_block": 1}, -0.1, 0.1),
    ],
)
def test_a_loss_goes_to_the_resampler_or_to_the_poses(settings, least, most):
    """With too few points the gme always fails, and the poses are the matcher's whole pixels."""
    own = run_of(**settings).scored(NOTHING).series("psnr")
    loss = loss_to_default(PAN, load_config(**settings), own, NOTHING)
    assert loss.whole.finding > 1 and least < loss.with_its_poses.mean / loss.whole.mean < most


def test_the_gap_and_the_loss_have_a_limit_each(tmp_path, capsys):
    words = [
        "compare",
        "builtin:96x64",
        "--frames=0:6",
        "--set=interpolation=bilinear",
        "--no-budget",
        "--no-report",
        "-o",
        str(tmp_path),
    ]
    assert main([*words, "--max-gap", "0.5"]) == 0
    said, found = capsys.readouterr(), json.loads((tmp_path / "compare.json").read_text())
    assert found["loss"] == pytest.approx(found["psnr_default"] - found["psnr_fixed"], abs=1e-5)
    assert f"this one loses {found['loss']:.2f} dB" in said.out and "--max-loss limits that" in said.err
    assert main([*words, "--max-loss", "0.5"]) == 1
    assert "against the default exceeds --max-loss 0.5" in capsys.readouterr().err
