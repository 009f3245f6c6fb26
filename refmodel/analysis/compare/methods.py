"""The published methods, run on one clip through the same passes and scored alike."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from refmodel.analysis.compare.against_default import default_beside
from refmodel.analysis.runs import LeftOut
from refmodel.arrays import Bools
from refmodel.config.extension import without_plugins
from refmodel.config.files import load_config, with_settings
from refmodel.config.settings import Config
from refmodel.errors import InputError, PluginError
from refmodel.fixed.homography import Homography
from refmodel.methods.neighbourhoods import near_edge
from refmodel.methods.prediction import prediction_error
from refmodel.methods.warping_points import rounded_matrices
from refmodel.progress import progress
from refmodel.sprites.background_psnr import BackgroundPsnr
from refmodel.sprites.parts import MASKED_BLENDS
from refmodel.sprites.passes import Tracked, datapath_for, first_pass, moving_pixels, planned, second_pass, third_pass
from refmodel.sprites.psnr import psnr
from refmodel.sprites.result import Sprite
from refmodel.video.clip import Clip, Frame

_DEFAULT = asdict(Config())
_PAPER = {key: value for key, value in asdict(without_plugins(load_config("paper"))).items() if value != _DEFAULT[key]}
_HUANG = {"score": "gradient", "point_budget": 0, "per_block": 1, "start": "inherit", "register": False}
_AFTER_TRACKING = (
    "motion",
    "blend",
    "register",
    "partition",
    "magnify",
    "refine",
    "brightness",
    "stride",
    "max_residual",
)


class Method(NamedTuple):
    name: str
    changes: dict[str, object]  # to the chip's configuration
    half_pixels: bool = False  # backgrounds are rebuilt from MPEG-4 warping points


METHODS = (
    Method("chip", {}),
    Method("chip, MPEG-4 warping points", {}, half_pixels=True),
    Method("paper preset", _PAPER),
    Method("paper, unbalanced points", _PAPER | {"balanced": False}),
    Method("Huang, chained motion", _PAPER | _HUANG),
    Method("plain average", {"blend": "average"}),
    Method("plain average, chained motion", {"blend": "average", "register": False}),
    Method("masked average", {"blend": "masked"}),
    Method("reliability blending", {"blend": "reliability"}),
    Method("phase correlation, weighted", {"motion": "poc", "blend": "weighted"}),
    Method("phase correlation, chained average", {"motion": "poc", "blend": "average", "register": False}),
    Method("partition: fast", {"partition": "fast"}),
    Method("partition: single", {"partition": "single"}),
    Method("partition: no magnification", {"magnify": False}),
)


@dataclass(frozen=True)
class Outcome:
    """What a method made of the clip, or why it could not."""

    method: Method
    background_psnr: float | None = None
    psnr: float | None = None  # without what the masked blends take for objects, which may include the rim
    prediction_mse: float | None = None
    sprites: int | None = None
    area: int | None = None
    background: Frame | None = None  # of the frame that is shown
    refusal: str = ""


@dataclass(frozen=True)
class MethodComparison:
    clip: Clip
    left_out: str  # "masks" or "flags"
    left_out_percent: float
    shown: int  # a frame's number in the source
    source: Frame
    mask: Bools
    outcomes: list[Outcome]


def _at_half_pixels(sprite: Sprite, clip: Clip) -> Sprite:
    rounded = rounded_matrices(np.array([each.to_floats() for each in sprite.to_sprite]), clip.width, clip.height)
    return replace(sprite, to_sprite=[Homography.from_floats(matrix) for matrix in rounded])


def _mean(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return round(fmean(known), 3) if known else None


def _run(method: Method, config: Config, tracked: Tracked, objects: LeftOut, masks: LeftOut, shown: int) -> Outcome:
    clip, datapath = tracked.clip, datapath_for(config)
    sprites: Iterable[Sprite] = second_pass(tracked, datapath, masks=masks if config.blend in MASKED_BLENDS else None)
    if method.half_pixels:
        sprites = (_at_half_pixels(sprite, clip) for sprite in sprites)
    qualities, errors, areas, kept, last = [], [], [], None, None
    frames = progress(third_pass(clip, datapath, sprites), method.name, len(tracked.steps))
    score = BackgroundPsnr(clip.bits)
    for rebuilt, step, left_out, mask in zip(frames, tracked.steps, objects, masks, strict=True):
        number, sprite, source, background = rebuilt
        score.add(source.y, background.y, left_out)
        qualities.append(psnr(source.y, background.y, clip.bits, mask))
        if place := number - sprite.plan.first:
            to_previous = sprite.to_sprite[place - 1].inverse() @ sprite.to_sprite[place]
        else:
            to_previous = step.motion.inverse()
            areas.append(sprite.seen.size)
        if last is not None and step.status != "cut":
            errors.append(prediction_error(source.y, last, to_previous, clip.bits))
        last, kept = source.y, background if number == shown else kept
    return Outcome(method, score.decibels, _mean(qualities), _mean(errors), len(areas), sum(areas), kept)


def methods_named(words: Sequence[str]) -> list[Method]:
    """The chip and each method whose name holds one of `words`; all of them if there are no words."""
    for word in words:
        if not any(word.lower() in method.name.lower() for method in METHODS):
            raise InputError(f"no method is named by {word!r}: choose from {'; '.join(each.name for each in METHODS)}")
    chip, *others = METHODS
    return [chip, *(each for each in others if any(word.lower() in each.name.lower() for word in words or [""]))]


def compare_methods(
    clip: Clip, config: Config, methods: Iterable[Method], true_masks: Iterable[Bools] | None = None
) -> MethodComparison:
    """Objects are `true_masks`, else the default gate's flags; the masked blends then avoid the rim too."""
    first_passes: dict[tuple[str, Config], Tracked] = {}

    def tracked_for(config: Config) -> Tracked:
        tracking = with_settings(config, {key: _DEFAULT[key] for key in _AFTER_TRACKING})
        datapath = datapath_for(tracking, floating=datapath_for(config).name == "float")
        if (key := (datapath.name, tracking)) not in first_passes:
            first_passes[key] = first_pass(clip, datapath)
        return planned(clip, first_passes[key].steps, datapath_for(config))

    size, left_out = (clip.width, clip.height), "flags" if true_masks is None else "masks"
    default = default_beside(config)
    gated, rim = tracked_for(default), near_edge(size[::-1], default.rim)
    objects, shown = LeftOut(moving_pixels(gated) if true_masks is None else true_masks, size), len(gated.steps) // 2
    masks = LeftOut((flags | rim for flags in objects), size) if true_masks is None else objects
    outcomes = []
    for method in methods:
        try:
            changed = with_settings(config, method.changes)
            outcomes.append(_run(method, changed, tracked_for(changed), objects, masks, shown))
        except PluginError:
            raise
        except InputError as error:
            outcomes.append(Outcome(method, refusal=str(error)))
    source, mask = next(pair for number, pair in enumerate(zip(clip.frames(), objects, strict=True)) if number == shown)
    return MethodComparison(clip, left_out, objects.percent, clip.first + shown, source, mask, outcomes)
