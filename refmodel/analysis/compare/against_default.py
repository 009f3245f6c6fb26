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
from refmodel.config.extension import extension_of, without_plugins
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
    stock: float | None = None  # this configuration's own without its plug-ins, if they change the datapath
    plugin_change: Gap | None = None  # from that


def default_beside(config: Config) -> Config:
    """The default, at the same depth, and large enough for the same frames."""
    limits = {
        key: max(getattr(config, key), getattr(Config, key)) for key in ("max_side", "coord_bits", "max_sprite_area")
    }
    return without_plugins(load_config(pixel_bits=config.pixel_bits, **limits))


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


def _run_of(clip: Clip, config: Config) -> Run:
    datapath = datapath_for(config)
    return Run(first_pass(clip, datapath), datapath)


def loss_to_default(clip: Clip, config: Config, own: Series, left_out: LeftOut) -> Loss:
    """`own` is the PSNR of each frame under `config`."""
    default, stock, is_changed = default_beside(config), without_plugins(config), extension_of(config).changes
    if default == stock and not is_changed:
        return Loss(mean(own), gap(own, own, replayed=True), gap(own, own, replayed=True))
    run = _run_of(clip, default)
    theirs, given = run.scored(left_out).series("psnr"), with_poses_of(run, config)
    kept = gap(theirs, given.scored(left_out).series("psnr"), replayed=True) if given else None
    loss = Loss(mean(theirs), gap(theirs, own, replayed=False), kept)
    if not is_changed:
        return loss
    stocks = theirs if stock == default else _run_of(clip, stock).scored(left_out).series("psnr")
    return loss._replace(stock=mean(stocks), plugin_change=gap(own, stocks, replayed=False))
