"""Fixed point against float, on one clip."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future
from dataclasses import asdict
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple, TypeVar

import numpy as np

from refmodel.analysis.compare.against_default import Loss, loss_to_default
from refmodel.analysis.compare.budget import WIDTH_KEYS, budget_configs, error_budget, widest
from refmodel.analysis.compare.comparison import BlockCost, Comparison, FrameScore, Sample, SpritePair
from refmodel.analysis.compare.pictures import samples, sprite_pairs
from refmodel.analysis.compare.prediction import prediction_figures
from refmodel.analysis.compare.scores import headline, of_present, rounded, score_frames
from refmodel.analysis.compare.text import plugin_verdict
from refmodel.analysis.compare.verdict import Findings, doubts, verdict
from refmodel.analysis.packed_clip import decoded_once
from refmodel.analysis.quality import difference, mean
from refmodel.analysis.runs import ChipRun, Reference, Scored, corner_errors, reference
from refmodel.analysis.widths.saturations import SaturationCounter
from refmodel.arrays import Bools
from refmodel.config.extension import extension_of
from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.progress import progress, quietly
from refmodel.threads import job_pool
from refmodel.video.clip import Clip
from refmodel.video.masks import read_masks

T = TypeVar("T")


class _Pair(NamedTuple):
    """The fixed run beside its float replay."""

    rows: list[FrameScore]
    saturations: dict[str, int]
    predictions: dict[str, Any]
    sprites: list[SpritePair]
    samples: list[Sample]


def require_chip(config: Config) -> None:
    """The other methods run in float on both sides, so they would show a gap of nothing."""
    for key, chips in (("blend", "counter"), ("motion", "gme")):
        if (method := getattr(config, key)) != chips:
            raise InputError(f"the chip has no {key} = {method}: see it in refmodel compare --methods")


def _runs(
    clip: Clip, config: Config, masks: Iterable[Bools] | None, chips: list[Config], *, pictures: bool
) -> tuple[ChipRun, Reference, _Pair, dict[Config, Scored], Loss]:
    """Every run, side by side. A job waits only for jobs that were started before it."""
    counter = SaturationCounter(config)

    def paired() -> _Pair:
        ours = fixed.result()
        theirs = ours.replayed(config, floating=True)
        rows = score_frames(ours, theirs, free.result())
        saturations = counter.saturations()  # before the pictures, which would add to them
        predictions = prediction_figures(clip, ours.tracked.steps, theirs.tracked.steps)
        shown = (sprite_pairs(ours, theirs), samples(ours, theirs, free.result().left_out)) if pictures else ([], [])
        return _Pair(rows, saturations, predictions, *shown)

    def replayed(chip: Config) -> Scored:
        return fixed.result().replayed(chip).scored(free.result().left_out)

    def against_default() -> Loss:
        return loss_to_default(clip, config, [row.psnr_fixed for row in pair.result().rows], free.result().left_out)

    with job_pool() as pool:
        jobs: list[Future[Any]] = []

        def start(job: Callable[..., T], *operands: object) -> Future[T]:
            jobs.append(pool.submit(quietly()(job), *operands))
            return jobs[-1]

        free, fixed = start(reference, clip, config, masks), start(ChipRun, clip, counter)
        pair, replays = start(paired), {chip: start(replayed, chip) for chip in chips}
        loss = start(against_default)
        for job in progress(jobs, "runs in fixed point and float", len(jobs), "run"):
            job.result()
    scored = {chip: job.result() for chip, job in replays.items()}
    return fixed.result(), free.result(), pair.result(), scored, loss.result()


def _budget_row(cost: BlockCost) -> dict[str, Any]:
    figures = {"cost": cost.luma.mean, "noise": cost.luma.noise, "corner_error": cost.corner_error}
    figures |= {"chroma_cost": cost.chroma.mean, "chroma_noise": cost.chroma.noise}
    widths = {key: value for key, value in cost.settings.items() if key in WIDTH_KEYS}
    return {"block": cost.block, "widths": widths} | {key: rounded(value) for key, value in figures.items()}


def _plugin_figures(config: Config, loss: Loss) -> dict[str, Any]:
    if not (change := loss.plugin_change):
        return {}
    figures = {"psnr_stock": loss.stock, "plugin_change": change.mean, "plugin_change_noise": change.noise}
    return {"plugins": list(extension_of(config).changes)} | {key: rounded(value) for key, value in figures.items()}


def compare(
    clip: Clip, config: Config, *, masks: str | Path | None = None, budget: bool = True, pictures: bool = True
) -> Comparison:
    """Run the chip, float on the chip's decisions, and float by itself. `masks` is a folder of pictures."""
    require_chip(config)
    objects, chips = None if masks is None else read_masks(masks, clip), budget_configs(config) if budget else []
    with decoded_once(clip) as decoded:
        fixed, free, pair, replays, loss = _runs(decoded, config, objects, chips, pictures=pictures)
    found = Findings.of(pair.rows, fixed.breaks, free.scored.breaks)
    figures = headline(pair.rows, found)
    costs = error_budget(config, replays, fixed.size) if budget else []
    all_wide = mean(replays[widest(config)].series("psnr")) if budget else None
    free_errors = corner_errors(fixed.motions, free.scored.motions, fixed.size)
    summary = {
        "verdict": verdict(found),
        "source": clip.name,
        "width": clip.source_size[0],
        "height": clip.source_size[1],
        "frames": len(pair.rows),
        "sprites": len(fixed.plans),
        "left_out": "flags" if masks is None else "masks",
        "left_out_percent": free.left_out.percent,
        **figures,
        "psnr_default": rounded(loss.default),
        "loss": rounded(loss.whole.mean),
        "loss_noise": rounded(loss.whole.noise),
        "loss_with_default_poses": rounded(loss.with_its_poses and loss.with_its_poses.mean),
        **_plugin_figures(config, loss),
        "corner_error_free_median": rounded(of_present(median, free_errors)),
        **pair.predictions,
        "saturations": pair.saturations,
        "budget": [_budget_row(cost) for cost in costs],
        "budget_rest": rounded(difference(figures["psnr_float"], all_wide)),
        "warnings": clip.warnings + doubts(found),
        "config": asdict(config),
        "per_frame": [{key: rounded(value) for key, value in row._asdict().items()} for row in pair.rows],
    }
    if loss.plugin_change:
        summary["verdict"] = plugin_verdict(summary)
    matrices = np.array([to_sprite.to_floats() for sprite in fixed.sprites() for to_sprite in sprite.to_sprite])
    return Comparison(clip, summary, pair.rows, matrices, costs, pair.sprites, pair.samples)
