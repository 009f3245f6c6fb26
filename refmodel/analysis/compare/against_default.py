"""What a configuration loses to the default one, and how much of that is left when it is told where each frame lies.

A loss that stays with the default's poses belongs to the hardware that resamples and blends. The rest comes from the
poses that the configuration found for itself, so the motion estimator or better firmware can win it back.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from refmodel.analysis.gaps import Gap, gap
from refmodel.analysis.quality import Series, mean
from refmodel.analysis.runs import LeftOut, Run
from refmodel.config.files import load_config
from refmodel.config.settings import Config
from refmodel.datapath import size_of
from refmodel.fixed.homography import Homography, Size
from refmodel.methods.homography import project
from refmodel.sprites.building.cell_memory import holds
from refmodel.sprites.building.registration import Registrar
from refmodel.sprites.decisions import freely
from refmodel.sprites.passes import Tracked, datapath_for, first_pass
from refmodel.sprites.result import Plan, Step
from refmodel.sprites.spool import Spool
from refmodel.video.clip import Clip


class Loss(NamedTuple):
    """Of luma background PSNR."""

    default: float | None  # the default's own, in dB
    whole: Gap
    with_its_poses: Gap | None  # none if the default's sprites are too large for this configuration


def default_beside(config: Config) -> Config:
    """The default, at the same depth, and large enough for the same frames."""
    limits = {
        key: max(getattr(config, key), getattr(Config, key)) for key in ("max_side", "coord_bits", "max_sprite_area")
    }
    return load_config(pixel_bits=config.pixel_bits, **limits)


def _nearest_affine(pose: Homography, size: Size) -> Homography:
    if not any(pose.entries[6:8]):
        return pose
    grid = np.stack(np.meshgrid(*(np.linspace(0, side - 1, 5) for side in size)), -1).reshape(-1, 2)
    rows = np.linalg.lstsq(np.column_stack([grid, np.ones(len(grid))]), project(pose.to_floats(), grid))[0]
    return Homography.from_floats(np.vstack([rows.T, (0, 0, 1)]))


def with_poses_of(run: Run, config: Config) -> Run | None:
    """`config`'s own hardware on `run`'s flags, sprites and poses, which it does not correct."""
    plans: list[Plan] = []

    def steps() -> Iterator[Step]:
        theirs = iter(run.tracked.steps)
        for sprite in run.sprites():
            poses = sprite.to_sprite
            if config.motion_model == "affine":
                poses = [_nearest_affine(pose, run.size) for pose in poses]
            plans.append(sprite.plan._replace(to_sprite=poses[0], size=size_of(sprite.seen)))
            yield next(theirs)
            for before, pose, step in zip(poses, poses[1:], theirs, strict=False):
                yield step._replace(motion=pose.inverse() @ before, reusable=False)

    given, datapath = Spool(steps()), datapath_for(replace(config, register=True))
    if not all(holds(plan.size, config) for plan in plans):
        return None
    return Run(Tracked(run.tracked.clip, given, plans), datapath, Registrar(datapath, None, freely))


def loss_to_default(clip: Clip, config: Config, own: Series, left_out: LeftOut) -> Loss:
    """`own` is the PSNR of each frame under `config`."""
    if (default := default_beside(config)) == config:
        return Loss(mean(own), gap(own, own, replayed=True), gap(own, own, replayed=True))
    datapath = datapath_for(default)
    run = Run(first_pass(clip, datapath), datapath)
    theirs, given = run.scored(left_out).series("psnr"), with_poses_of(run, config)
    kept = gap(theirs, given.scored(left_out).series("psnr"), replayed=True) if given else None
    return Loss(mean(theirs), gap(theirs, own, replayed=False), kept)
