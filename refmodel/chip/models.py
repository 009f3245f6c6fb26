"""The function that runs each block that the firmware calls: a fast form, a plain text, or a plug-in's stand-in."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from refmodel.arrays import Bools, Ints, Plane
from refmodel.chip import gme, renderer, stitcher
from refmodel.chip.decimator import decimate
from refmodel.chip.gate import gate
from refmodel.chip.gme import Round
from refmodel.chip.inner import CONTAINED, STOCK, Inner
from refmodel.chip.lowpass import lowpass
from refmodel.chip.starter import start
from refmodel.chip.warper import Warp
from refmodel.config.extension import extension_of
from refmodel.config.settings import Config
from refmodel.config.widths import Widths
from refmodel.jit.fast.gme import estimate
from refmodel.jit.fast.matcher import match
from refmodel.jit.fast.renderer import render_planes
from refmodel.jit.fast.selector import select
from refmodel.jit.fast.stitcher import stitch
from refmodel.jit.fast.warper import warp_points


class Models(NamedTuple):
    lowpass: Callable[..., Plane] = lowpass
    decimator: Callable[..., Plane] = decimate
    selector: Callable[..., Ints] = select
    matcher: Callable[..., Ints] = match
    starter: Callable[..., tuple[Ints, Bools, object]] = start
    warper: Callable[..., Ints] = warp_points
    gme: Callable[..., tuple[list[Round], Ints]] = estimate
    renderer: Callable[..., tuple[Plane, Bools]] = render_planes
    gate: Callable[..., Bools] = gate
    stitcher: Callable[..., int] = stitch


def _render_each(
    planes: Plane, corner: tuple[int, int], warp: Warp, bits: tuple[int, int], w: Widths, inner: Inner
) -> tuple[Plane, Bools]:
    views = [renderer.render(picture, corner, warp, bits, w, inner) for picture in planes]
    return np.stack([view for view, _ in views]), views[0][1]


def models_for(config: Config, inner: Inner = STOCK) -> Models:
    """The fast forms have the stock inner blocks built in. Around any others, a block runs as its plain text."""
    given = {name: run for name, run in inner._asdict().items() if run is not getattr(STOCK, name)}
    given |= extension_of(config).stand_ins(config)
    inner = Inner(**{name: given[name] for name in given.keys() & Inner._fields})
    plain: dict[str, Callable[..., Any]] = {"gme": gme.estimate, "renderer": _render_each, "stitcher": stitcher.stitch}
    around = {name: partial(run, inner=inner) for name, run in plain.items() if given.keys() & CONTAINED[name]}
    return Models(**around | {name: given[name] for name in given.keys() & Models._fields})
