"""How well each run's motion predicts a frame from the one before, through MPEG-4's global motion compensation."""

from collections.abc import Iterable
from statistics import fmean
from typing import Any

from refmodel.analysis.compare.scores import rounded
from refmodel.chip.gmc import Trajectory
from refmodel.mpeg4.frames import MotionChooser, source_luma
from refmodel.mpeg4.points import NO_MOTION, prediction_psnr
from refmodel.sprites.result import Step
from refmodel.video.clip import Clip

PREDICTIONS = {"fixed": "fixed-point motion", "float": "float motion", "none": "no compensation"}  # by keys' endings


def prediction_figures(clip: Clip, fixed: Iterable[Step], floating: Iterable[Step]) -> dict[str, Any]:
    """Mean luma PSNRs of whole frames, over those that both runs would send as S-VOPs; None if there are none."""
    choosers, rows, before = (MotionChooser(clip), MotionChooser(clip)), [], None
    for frame, *steps in zip(clip.frames(), fixed, floating, strict=True):
        motions = [chooser.choose(frame, step) for chooser, step in zip(choosers, steps, strict=True)]
        sent: list[Trajectory] = [each.trajectory for each in motions if each.from_previous and each.trajectory]
        luma = source_luma(frame, clip)
        if before is not None and len(sent) == len(motions):
            rows.append([prediction_psnr(before, luma, trajectory, clip.bits) for trajectory in (*sent, NO_MOTION)])
        before = luma
    means = {name: fmean(row[n] for row in rows) if rows else None for n, name in enumerate(PREDICTIONS)}
    return {f"prediction_psnr_{name}": rounded(psnr) for name, psnr in means.items()} | {"predicted_frames": len(rows)}


def prediction_text(summary: dict[str, Any]) -> str:
    if not summary["predicted_frames"]:
        return "MPEG-4 prediction: no frame follows another in the same shot."
    figures = (f"{summary[f'prediction_psnr_{name}']:.3f} dB with {how}" for name, how in PREDICTIONS.items())
    return f"MPEG-4 prediction of {summary['predicted_frames']} frames, objects included: {', '.join(figures)}."
