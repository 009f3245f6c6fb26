"""Foreground masks from block vectors or from the sprite's residual, and their score against known ones."""

import csv
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from refmodel.analysis.runs import LeftOut
from refmodel.arrays import Bools
from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.foreground.frame_planes import with_bars
from refmodel.foreground.h264 import write_h264
from refmodel.foreground.residual import residual_mask
from refmodel.methods.block_vectors import BLOCK, REACH, block_sums, to_pixels
from refmodel.methods.segmentation import Segmented, segment_frames
from refmodel.progress import progress
from refmodel.sprites.passes import datapath_for, first_pass, second_pass, third_pass
from refmodel.sprites.workable import refuse_unworkable
from refmodel.video.clip import Clip, Frame
from refmodel.video.png import write_png
from refmodel.video.timing import frame_times

OVERLAY_CRF = 20
TINT = (90, 240)  # U and V of red, in 8 bits


class Foreground(NamedTuple):
    mask: Bools
    blocks: Segmented | None = None


def _from_blocks(clip: Clip, distance: int | None) -> Iterator[Foreground]:
    if min(clip.width, clip.height) < 2 * BLOCK:
        raise InputError(f"{clip.name} is too small for block vectors: give frames of {2 * BLOCK} pixels each way")
    outrun = 0
    for found in segment_frames((frame.y for frame in clip.frames()), distance):
        outrun += found.outrun
        yield Foreground(to_pixels(found.foreground, clip.height, clip.width), found)
    if outrun:
        clip.warnings.append(
            f"in {outrun} frames the camera outruns the block search of {REACH} pixels,"
            " so their masks are poor: use --source sprite"
        )


def _from_sprites(clip: Clip, config: Config) -> Iterator[Foreground]:
    refuse_unworkable(clip, config)
    datapath = datapath_for(config)
    rebuilt = third_pass(clip, datapath, second_pass(first_pass(clip, datapath), datapath))
    return (Foreground(residual_mask(each.source, each.background, clip)) for each in rebuilt)


def find_foreground(clip: Clip, config: Config, source: str, distance: int | None = None) -> Iterable[Foreground]:
    """Each frame's mask, from "blocks" or from the "sprite"."""
    found = _from_blocks(clip, distance) if source == "blocks" else _from_sprites(clip, config)
    return progress(found, "masks", clip.expected_frames)


def block_score(masks: Iterable[Bools], truths: Iterable[Bools]) -> dict[str, float | None]:
    """Over all macroblocks of all frames. A macroblock is foreground if any of its pixels is."""
    both = found = true = 0
    for pair in zip(masks, truths, strict=True):
        ours, theirs = (block_sums(mask) > 0 for mask in pair)
        both, found, true = both + int((ours & theirs).sum()), found + int(ours.sum()), true + int(theirs.sum())
    ratios = {"precision": (both, found), "recall": (both, true), "f_measure": (2 * both, found + true)}
    return {name: round(part / whole, 4) if whole else None for name, (part, whole) in ratios.items()}


def _tinted(frame: Frame, mask: Bools, clip: Clip) -> Frame:
    under = mask[:: 1 << clip.chroma_shift[1], :: 1 << clip.chroma_shift[0]]
    reds = (np.uint16(level << clip.bits - 8) for level in TINT)
    return Frame(
        frame.y, *(np.where(under, (plane + red) >> 1, plane) for plane, red in zip(frame[1:], reds, strict=True))
    )


def _written(
    folder: Path, clip: Clip, foreground: Iterable[Foreground], rows: list[dict[str, float]]
) -> Iterator[Bools]:
    """Each mask, once its picture is written and its row added."""
    folder.mkdir()
    for number, (mask, blocks) in enumerate(foreground, clip.first):
        write_png(folder / f"{number:06d}.png", with_bars(mask, clip) * np.uint8(255), clip.tags)
        row = {"frame": number, "foreground_share": round(float(mask.mean()), 4)}
        if blocks:
            row |= {"distance": blocks.distance, "tiny_share": round(blocks.tiny_share, 4)}
            row |= {f"p{index}": round(p, 8) + 0.0 for index, p in enumerate(blocks.camera.tolist(), 1)}
        rows.append(row)
        yield mask


def write_segmentation(
    folder: Path, clip: Clip, foreground: Iterable[Foreground], truths: Iterable[Bools] | None
) -> dict[str, Any]:
    """Write masks/, overlay.mp4 and segment.csv, and return the summary."""
    rows: list[dict[str, float]] = []
    masks = LeftOut(_written(folder / "masks", clip, foreground, rows), (clip.width, clip.height))
    with (folder / "segment.csv").open("w", newline="") as file:
        table = csv.DictWriter(file, [*rows[0], "time"], lineterminator="\n")
        table.writeheader()
        table.writerows(row | {"time": f"{time:.6f}"} for row, time in zip(rows, frame_times(clip), strict=False))
    overlay = (_tinted(frame, mask, clip) for frame, mask in zip(clip.frames(), masks, strict=True))
    write_h264(folder / "overlay.mp4", clip, progress(overlay, "overlay", len(rows)), OVERLAY_CRF)
    return {
        "frames": len(rows),
        "foreground_share": round(float(np.mean([row["foreground_share"] for row in rows])), 4),
        "score": None if truths is None else block_score(masks, truths),
    }
