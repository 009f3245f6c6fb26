"""The report of `refmodel sprite`."""

from collections.abc import Iterator
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np
from PIL.PngImagePlugin import PngImageFile

from refmodel.arrays import Floats
from refmodel.config.widths import FLAG_SHIFT
from refmodel.datapath import work_shift
from refmodel.report.camera import camera_plots, outline, spread, track
from refmodel.report.page import write_page
from refmodel.report.pictures import SPRITE, embedded
from refmodel.report.plots import Timeline
from refmodel.report.viewer import MOST_STOPS, Stop, background_panels, mask_path, point_paths
from refmodel.sprites.delivery import FrameRow, SpriteRun
from refmodel.video.readers import open_clip

MOST_SPRITES = 8
_QUALITY = "Whole frames against input", "Luma, moving objects included.", "PSNR (dB)"


def write_sprite_report(run: SpriteRun, folder: Path) -> None:
    """Write report.html into `folder`, which holds the run's sprites and background video."""
    rows, size = run.rows(), run.clip.source_size
    to_sprite, sprites = np.array([row.to_sprite for row in rows]), [row.sprite for row in rows]
    timeline = Timeline.of([row.frame for row in rows], sprites, [row.status for row in rows])
    quality = {"PSNR": [row.psnr for row in rows]}
    inliers = {"inliers": [row.inliers if at and row.status != "cut" else None for at, row in enumerate(rows)]}
    glimpsed = sorted(run.glimpses)
    stops = [glimpsed[at] for at in spread(len(glimpsed), MOST_STOPS)]
    write_page(
        folder,
        "sprite.html.j2",
        run.summary,
        clip=run.clip,
        sprites=list(_sprites(run, folder, to_sprite)),
        stops=list(_stops(run, rows, set(stops))),
        outlines=[(sprites[at], outline(to_sprite[at], size)) for at in stops],
        plots=[
            *([] if run.summary["psnr"] is None else [timeline.plot(*_QUALITY, quality)]),
            timeline.plot("Inliers", "Points that agree with the camera's motion.", "points", inliers),
            *camera_plots(timeline, to_sprite, sprites, size),
        ],
    )


def _sprites(run: SpriteRun, folder: Path, to_sprite: Floats) -> Iterator[dict[str, Any]]:
    """Those that hold the most frames, in their own order."""
    clip, every = run.clip, run.summary["sprites"]
    longest = sorted(range(len(every)), key=lambda number: every[number]["first"] - every[number]["last"])
    for number in sorted(longest[:MOST_SPRITES]):
        sprite = every[number]
        with PngImageFile(folder / sprite["file"]) as file:  # `Image.open` refuses the largest sprites
            picture = embedded(file, SPRITE)
        matrices = to_sprite[sprite["first"] - clip.first : sprite["last"] - clip.first + 1]
        yield sprite | {"number": number, "picture": picture, "track": track(matrices, clip.source_size)}


def _stops(run: SpriteRun, rows: list[FrameRow], chosen: set[int]) -> Iterator[Stop]:
    clip, shift = run.clip, work_shift((run.clip.width, run.clip.height))
    written = open_clip(run.folder / "background.y4m", bits=clip.bits, max_side=max(clip.source_size), bars=clip.bars)
    sources = repeat(None, len(rows)) if run.summary["psnr"] is None else clip.frames()
    for at, (row, source, background) in enumerate(zip(rows, sources, written.frames(), strict=True)):
        if at in chosen:
            step, quality = run.glimpses[at], f" · {row.psnr:.2f} dB" if source else ""
            points = np.column_stack([(step.points[:, :2] + 0.5) * (1 << shift) - 0.5, step.points[:, 3]])
            facts = f"{row.status} · sprite {row.sprite}{quality} · {row.inliers} inliers of {len(points)}"
            moving = mask_path(step.flags, 1 << FLAG_SHIFT + shift)
            yield Stop(row.frame, facts, background_panels(source, background, clip), *point_paths(points), moving)
