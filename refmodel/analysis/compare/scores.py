"""The scores of a comparison's three runs, for each frame and for the whole clip."""

from collections.abc import Callable, Sequence
from statistics import median
from typing import Any

from refmodel.analysis.compare.comparison import FrameScore
from refmodel.analysis.compare.verdict import Findings
from refmodel.analysis.quality import Quality, Series, difference, mean, present, quality
from refmodel.analysis.runs import Reference, Run, corner_errors
from refmodel.sprites.psnr import psnr

DIGITS = 6  # of a figure in a file: the logarithm's last bits may differ between machines
RUNS = ("fixed", "float", "float_free")


def rounded(value: Any) -> Any:
    return round(value, DIGITS) + 0.0 if isinstance(value, float) else value


def of_present(statistic: Callable[[list[float]], float], series: Series) -> float | None:
    return statistic(values) if (values := present(series)) else None


def score_frames(fixed: Run, floating: Run, free: Reference) -> list[FrameScore]:
    clip, rows = fixed.tracked.clip, []
    sprites = (number for number, plan in enumerate(fixed.plans) for _ in range(plan.first, plan.stop))
    errors = corner_errors(fixed.motions, floating.motions, fixed.size)
    frames = zip(fixed.rebuilt(), floating.rebuilt(), free.left_out, fixed.tracked.steps, strict=True)
    for number, (ours, theirs, objects, step) in enumerate(frames):
        own = [quality(ours.source, each.background, clip, objects) for each in (ours, theirs)]
        runs = zip(RUNS, (*own, free.scored.qualities[number]), strict=True)
        row = FrameScore(
            frame=clip.first + number,
            sprite=next(sprites),
            status=step.status,
            psnr_between=psnr(ours.background.y, theirs.background.y, clip.bits),
            corner_error=errors[number],
            inliers=int(step.points[:, 3].sum()),
            **{f"{metric}_{run}": value for run, scores in runs for metric, value in scores._asdict().items()},
        )
        rows.append(row)
    return rows


def headline(rows: Sequence[FrameScore], found: Findings) -> dict[str, Any]:
    """The figures of a whole clip. Each gap is float minus fixed."""
    figures: dict[str, float | None] = {}
    for metric in Quality._fields:
        fixed, floating, free = (mean(getattr(row, f"{metric}_{run}") for row in rows) for run in RUNS)
        figures |= {
            f"{metric}_fixed": fixed,
            f"{metric}_float": floating,
            f"{metric}_gap": difference(floating, fixed),
            f"{metric}_float_free": free,
            f"{metric}_gap_free": difference(free, fixed),
        }
    errors = [row.corner_error for row in rows]
    figures |= {
        "background_psnr": figures["psnr_fixed"],
        "psnr_gap_noise": found.replayed.noise,
        "psnr_gap_free_noise": found.free.noise,
        "psnr_between": mean(row.psnr_between for row in rows),
        "corner_error_median": of_present(median, errors),
        "corner_error_max": of_present(max, errors),
    }
    return {key: rounded(value) for key, value in figures.items()}
