"""The report of `refmodel compare`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from refmodel.analysis.compare.comparison import Comparison, Sample, SpritePair
from refmodel.analysis.compare.prediction import prediction_text
from refmodel.analysis.compare.text import RUN_NAMES, cost_text
from refmodel.analysis.compare.verdict import NEGLIGIBLE
from refmodel.arrays import Floats
from refmodel.report.camera import camera_plots, spread, track
from refmodel.report.page import figure, write_page
from refmodel.report.pictures import SPRITE, embedded, signed_picture, thinned
from refmodel.report.plots import Plot, Timeline, bar_plot
from refmodel.report.viewer import MOST_STOPS, Stop, background_panels, difference_panel, mask_path, point_paths
from refmodel.sprites.background_psnr import left_out_text

MOST_SPRITES = 4
# Round ends for a colour scale. A finer one, or a plot that zoomed in further, would make rounding look like a fault.
_LIMITS = [digit * 10**power for power in range(4) for digit in (2, 5, 10)]
_LEAST_GAP_SPAN, _LEAST_CORNER_SPAN = (-5 * NEGLIGIBLE, 5 * NEGLIGIBLE), (0, 0.1)


def write_compare_report(comparison: Comparison, folder: Path) -> None:
    """Write report.html into `folder`."""
    samples = [comparison.samples[at] for at in spread(len(comparison.samples), MOST_STOPS)]
    costs = {cost.block: cost.luma.mean for cost in comparison.budget if cost.luma.finding > 0}
    note = "Only the blocks whose cost exceeds the noise."
    write_page(
        folder,
        "compare.html.j2",
        comparison.summary,
        clip=comparison.clip,
        sprites=[_sprite(comparison, pair) for pair in comparison.sprites[:MOST_SPRITES]],
        stops=[_stop(comparison, sample) for sample in samples],
        runs=RUN_NAMES,
        prediction=prediction_text(comparison.summary),
        left_out=left_out_text(comparison.summary["left_out"], comparison.summary["left_out_percent"]),
        budget=comparison.budget,
        cost_text=cost_text,
        budget_plots=[bar_plot("What each block costs", note, "luma PSNR lost (dB)", costs)] if costs else [],
        plots=list(_plots(comparison)),
    )


def _sprite(comparison: Comparison, pair: SpritePair) -> dict[str, Any]:
    places = [at for at, score in enumerate(comparison.frames) if score.sprite == pair.number]
    sizes = abs(thinned(pair.difference, SPRITE))
    sizes = sizes[~np.isnan(sizes)]
    typical = np.quantile(sizes, 0.98) if sizes.size else 0
    limit = next((limit for limit in _LIMITS if limit >= typical), _LIMITS[-1])
    return {
        "number": pair.number,
        "width": pair.fixed.shape[1],
        "height": pair.fixed.shape[0],
        "first": comparison.frames[places[0]].frame,
        "last": comparison.frames[places[-1]].frame,
        "picture": embedded(Image.fromarray(pair.fixed), SPRITE),
        "floating": embedded(Image.fromarray(pair.floating), SPRITE),
        "difference": signed_picture(pair.difference, limit, SPRITE),
        "limit": limit,
        "track": track(comparison.to_sprite[places], (comparison.clip.width, comparison.clip.height)),
    }


def _stop(comparison: Comparison, sample: Sample) -> Stop:
    clip = comparison.clip
    score = comparison.frames[sample.frame - clip.first]
    facts = f"{score.status} · fixed {figure(score.psnr_fixed)} dB · float {figure(score.psnr_float)} dB"
    facts += f" · {score.inliers} inliers of {len(sample.points)}"
    panels = background_panels(sample.source, sample.fixed, clip)
    panels.append(difference_panel("Fixed − float background", sample.fixed, sample.floating, 4 << clip.bits - 8))
    return Stop(sample.frame, facts, panels, *point_paths(sample.points), mask_path(sample.left_out))


def _plots(comparison: Comparison) -> Iterator[Plot]:
    clip, scores = comparison.clip, comparison.frames
    sprites = [score.sprite for score in scores]
    timeline = Timeline.of([score.frame for score in scores], sprites, [score.status for score in scores])

    def series(key: str) -> Floats:
        return np.array([getattr(score, key) for score in scores], float)

    for metric, title, unit in (
        ("psnr", "Luma PSNR", "dB"),
        ("chroma_psnr", "Chroma PSNR", "dB"),
        ("ssim", "SSIM", "SSIM"),
    ):
        runs = {run.name: series(f"{metric}_{suffix}") for suffix, run in RUN_NAMES.items()}
        yield timeline.plot(title, "The rebuilt background against the input, with objects left out.", unit, runs)
    gaps = {run.cost: series(f"psnr_{suffix}") - series("psnr_fixed") for suffix, run in RUN_NAMES.items() if run.cost}
    note = "Float minus fixed, in luma PSNR. Single frames scatter either way, so judge by the mean."
    yield timeline.plot("The gaps", note, "dB", gaps, _LEAST_GAP_SPAN)
    note = "The PSNR of the fixed-point background against the replayed float one."
    yield timeline.plot("How alike the two backgrounds are", note, "dB", {"PSNR": series("psnr_between")})
    note = "How far apart the fixed and replayed motions put a frame's corners."
    yield timeline.plot("Corner error", note, "pixels", {"error": series("corner_error")}, _LEAST_CORNER_SPAN)
    yield from camera_plots(timeline, comparison.to_sprite, sprites, (clip.width, clip.height))
