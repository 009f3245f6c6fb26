"""A comparison, as `refmodel compare` prints it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from refmodel.analysis.compare.comparison import Comparison
from refmodel.analysis.compare.prediction import prediction_text
from refmodel.analysis.compare.verdict import NEGLIGIBLE
from refmodel.analysis.gaps import Gap
from refmodel.sprites.background_psnr import left_out_text


class RunName(NamedTuple):
    name: str
    meaning: str
    cost: str = ""  # what its gap to the fixed run measures
    gap_key: str = ""


RUN_NAMES = {  # by the ending of the run's keys in compare.json
    "fixed": RunName("fixed point", "the chip, bit for bit"),
    "float": RunName(
        "float, replayed", "no rounding, but the chip's decisions (points, inliers, cuts)", "rounding alone", "psnr_gap"
    ),
    "float_free": RunName("float, free", "no rounding, and its own decisions", "end to end", "psnr_gap_free"),
}


def _figure(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)


def cost_text(cost: Gap) -> str:
    """A block cannot gain by being narrow, so a gain is as much chance as a cost within the noise."""
    return f"{cost.mean:.3f}" if cost.finding > 0 else "none"


def _budget_lines(comparison: Comparison) -> list[str]:
    lines = [
        "Error budget: what each block loses when all the others are as wide as can be (none: within the noise).",
        f"  {'block':<13}{'luma dB':>8}{'chroma dB':>11}{'corner px':>11}  settings",
    ]
    for cost in comparison.budget:
        settings = " ".join(f"{key}={value}" for key, value in cost.settings.items())
        figures = f"{cost_text(cost.luma):>8}{cost_text(cost.chroma):>11}{_figure(cost.corner_error, '.4f'):>11}"
        lines.append(f"  {cost.block:<13}{figures}  {settings}")
    return lines


def plugin_verdict(found: Mapping[str, Any]) -> str:
    change = Gap(found["plugin_change"], found["plugin_change_noise"])
    return (
        f"{'; '.join(found['plugins'])}. That changes the PSNR by {change.mean:+z.3f} dB, from the stock datapath's"
        f" {found['psnr_stock']:.3f} dB on the same pixels{'' if change.finding else ', which is within the noise'}."
        " The gaps to float are no longer those of rounding alone."
    )


def loss_text(found: Mapping[str, Any]) -> str:
    """What no gap shows. Empty for the default configuration."""
    if not found["loss"] or found.get("psnr_stock") == found["psnr_default"]:
        return ""
    loss, kept = Gap(found["loss"], found["loss_noise"]), found["loss_with_default_poses"]
    text = (
        "The gaps are to float with the same interpolation, motion model and firmware."
        f" Against the default configuration, this one {'loses' if loss.mean > 0 else 'gains'} {abs(loss.mean):.2f} dB"
    )
    if loss.finding < NEGLIGIBLE or kept is None:
        return f"{text}{'' if loss.finding else ', which is within the noise'}."
    if kept >= loss.mean:
        return f"{text}. Given the default's poses it loses {kept:.2f} dB, so its own poses are not the cause."
    return (
        f"{text}. Given the default's poses it loses {kept:z.2f} dB, in resampling and blending."
        f" The other {loss.mean - kept:.2f} dB comes from its own poses, flags and sprites."
    )


def describe(comparison: Comparison) -> str:
    found = comparison.summary
    lines = [
        found["verdict"],
        *filter(None, [loss_text(found)]),
        "",
        f"Background PSNR, rebuilt against input, over {found['frames']} frames,"
        f" without {left_out_text(found['left_out'], found['left_out_percent'])}:",
        f"  {'':<16}{'luma dB':>8}{'chroma dB':>11}{'SSIM':>8}",
    ]
    for run, (name, meaning, *_) in RUN_NAMES.items():
        luma, chroma, ssim = (found[f"{metric}_{run}"] for metric in ("psnr", "chroma_psnr", "ssim"))
        lines.append(f"  {name:<16}{luma:8.3f}{_figure(chroma, '.3f'):>11}{_figure(ssim, '.4f'):>8}  {meaning}")
    for name, _, cost, key in RUN_NAMES.values():
        if key:
            gap = Gap(found[key], found[f"{key}_noise"])
            noise = f"{'beyond' if gap.finding else 'within'} the noise of {gap.noise:.3f}"
            lines.append(f"Luma gap, {cost} ({name} minus fixed): {gap.mean:+z.3f} dB, {noise}.")
    lines.append(f"The fixed and replayed backgrounds match each other to {found['psnr_between']:.1f} dB.")
    if (error := found["corner_error_median"]) is not None:
        lines.append(f"Their motions put a frame's corners a median of {error:.4f} pixels apart.")
    lines.append(prediction_text(found))
    saturated = ", ".join(f"{name} {count:,}" for name, count in found["saturations"].items() if count)
    lines.append(f"Saturations: {saturated or 'none'}.")
    if comparison.budget:
        lines += ["", *_budget_lines(comparison)]
    return "\n".join(lines)
