"""Writes what `refmodel sprite` delivers, a sprite at a time."""

import csv
import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from functools import partial
from itertools import repeat
from pathlib import Path
from typing import IO, Any, NamedTuple, Self

import numpy as np

from refmodel.arrays import Bools, Floats
from refmodel.config.extension import extension_of
from refmodel.datapath import Datapath, size_of
from refmodel.methods.warping_points import WarpingTable
from refmodel.outputs import output_file
from refmodel.sprites.background import source_matrices, sprite_picture, with_edges_of
from refmodel.sprites.background_psnr import BackgroundPsnr, flagged_pixels
from refmodel.sprites.brightness import UNCHANGED
from refmodel.sprites.diagnosis import Diagnosis
from refmodel.sprites.passes import rebuilt_from, stock_flags
from refmodel.sprites.psnr import psnr
from refmodel.sprites.result import Note, Sprite, Step
from refmodel.threads import meanwhile
from refmodel.video.clip import Clip, Frame
from refmodel.video.png import write_png
from refmodel.video.timing import frame_time
from refmodel.video.y4m import Y4mWriter

Place = Callable[[str], Path]  # gives the path at which a file of that name is to be written
MATRIX_COLUMNS = tuple(f"h{i}{j}" for i in "123" for j in "123")
UNSCORED = "a pipe gives each frame once, and scoring a background needs its frame again"
_GLIMPSES = 48


class FrameRow(NamedTuple):
    """A row of motion.csv."""

    frame: int  # in the source
    sprite: int
    status: str
    to_sprite: Floats  # from a pixel of the source, bars included, to a pixel of the PNG
    psnr: float | None  # of the whole frame's luma, objects included
    inliers: int


@dataclass(frozen=True)
class SpriteRun:
    clip: Clip
    folder: Path
    glimpses: dict[int, Step]  # the steps of some frames, spread over the clip
    summary: dict[str, Any]

    def rows(self) -> list[FrameRow]:
        with (self.folder / "motion.csv").open(newline="") as file:
            return [
                FrameRow(
                    *(int(row["frame"]), int(row["sprite"]), row["status"]),
                    np.array([float(row[name]) for name in MATRIX_COLUMNS]).reshape(3, 3),
                    *(float(row["psnr"]) if row["psnr"] else None, int(row["inliers"])),
                )
                for row in csv.DictReader(file)
            ]


class Glimpses:
    """Keeps the latest step, and ever fewer of the others as a clip grows."""

    def __init__(self) -> None:
        self.steps: dict[int, Step] = {}
        self._interval = 1

    def add(self, number: int, step: Step) -> Note:
        if (number - 1) % self._interval:
            self.steps.pop(number - 1, None)
        if len(self.steps) >= _GLIMPSES:
            self._interval *= 2
            self.steps = {at: kept for at, kept in self.steps.items() if at % self._interval == 0}
        self.steps[number] = step
        return Note.of(step)


def write_summary(summary: dict[str, Any], path: Path) -> None:
    path.write_text(json.dumps(summary, indent=2) + "\n")


class Delivery:
    """Without `sources`, which are the clip's frames again, nothing is scored."""

    def __init__(
        self,
        clip: Clip,
        datapath: Datapath,
        place: Place,
        sources: Iterator[Frame] | None,
        masks: Iterable[Bools] | None,
    ) -> None:
        self._clip, self._datapath, self._place, self._sources = clip, datapath, place, sources
        self._changes, self._left_out = extension_of(datapath.config).changes, "flags" if masks is None else "masks"
        if masks is None and sources and self._changes:
            masks = stock_flags(clip, datapath)
        self._objects = None if masks is None else iter(masks)
        self._score, self._diagnosis = BackgroundPsnr(clip.bits), Diagnosis(clip, datapath.config)
        self._sprites: list[dict[str, Any]] = []
        self._frames, self._total_psnr = 0, 0.0
        self._files = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: Any) -> None:
        self._files.__exit__(*error)

    def _table(self, name: str) -> IO[str]:
        return self._files.enter_context(self._place(name).open("w", newline="", buffering=1))

    def _open_files(self) -> None:
        self._motion = csv.writer(self._table("motion.csv"), lineterminator="\n")
        self._motion.writerow(["frame", "sprite", "status", *MATRIX_COLUMNS, "psnr", "inliers", "time", "brightness"])
        self._warping = WarpingTable(self._table("warping-points.csv"), self._clip.source_size)
        self._video = self._files.enter_context(Y4mWriter(self._place("background.y4m"), self._clip))

    def _write_picture(self, sprite: Sprite, path: Path) -> None:
        with output_file(path) as whole:
            write_png(whole, sprite_picture(self._clip, self._datapath, sprite), self._clip.tags)

    def _written(self, sprite: Sprite, sources: Iterator[Frame | None]) -> Iterator[tuple[Frame | None, Frame]]:
        """Write a sprite's backgrounds, and give each beside its source, with that source's dead edges.

        A live run writes the edges of one frame throughout, so that a pipe and a file give the same bytes.
        """
        clip, config = self._clip, self._datapath.config
        if not sprite.edges:
            for source, background in rebuilt_from(clip, self._datapath, sprite, sources):
                self._video.write(background)
                yield source, background
            return
        for (_, bare), source in zip(rebuilt_from(clip, self._datapath, sprite, repeat(None)), sources, strict=False):
            self._video.write(with_edges_of(sprite.edges, Frame(*map(np.copy, bare)), clip, config, standing_in=True))
            yield source, with_edges_of(source, bare, clip, config) if source else bare

    def _scored(self, note: Note, source: Frame | None, background: Frame) -> str:
        self._diagnosis.add(note, source, background)
        if not source:
            return ""
        objects = next(self._objects) if self._objects else flagged_pixels(note.flags, size_of(source.y))
        self._score.add(source.y, background.y, objects)
        self._total_psnr += (quality := psnr(source.y, background.y, self._clip.bits) or 0.0)
        return f"{quality:.3f}"

    def add(self, sprite: Sprite, notes: Iterable[Note]) -> None:
        """A finished sprite, with a note for each of its frames."""
        clip, plan, (width, height), index = self._clip, sprite.plan, size_of(sprite.seen), len(self._sprites)
        if not index:
            self._open_files()
        first, last, reference = (clip.first + at for at in (plan.first, plan.stop - 1, plan.reference))
        name, span = f"sprite-{index:03d}.png", {"first": first, "last": last, "reference": reference}
        self._sprites.append({"file": name, "width": width, "height": height} | span)
        matrices = source_matrices(clip, sprite)
        frames = self._written(sprite, self._sources or repeat(None))
        with meanwhile() as start:
            start(partial(self._write_picture, sprite, self._place(name)))
            for (source, background), note, matrix, factor in zip(
                frames, notes, matrices, sprite.brightness, strict=True
            ):
                number, time = clip.first + self._frames, frame_time(clip, self._frames)
                figures = (
                    self._scored(note, source, background),
                    note.inliers,
                    f"{time:.6f}",
                    f"{factor / UNCHANGED:.2f}",
                )
                self._motion.writerow([number, index, note.status, *matrix.ravel().tolist(), *figures])
                self._frames += 1
        self._video.flush()
        self._warping.add(first, index, matrices, (width, height))

    def summary(self) -> dict[str, Any]:
        clip, scored = self._clip, self._sources is not None
        doubts = list(self._diagnosis.warnings())
        if scored and self._score.decibels is None and not doubts:
            doubts.append(
                "every pixel of every frame is lost, flagged or masked, so nothing shows that the sprites are right"
            )
        clip.warnings.extend(doubts)
        return {
            "source": clip.name,
            "width": clip.source_size[0],
            "height": clip.source_size[1],
            "source_bits": clip.source_bits,
            "bars": clip.bars._asdict(),
            "frames": self._frames,
            "model": self._datapath.name,
            "background_psnr": self._score.decibels,
            "left_out": self._left_out,
            "left_out_percent": self._score.left_out_percent if scored else None,
            "psnr": round(self._total_psnr / self._frames, 3) if scored else None,
            **({} if scored else {"psnr_note": f"not measured: {UNSCORED}"}),
            "cuts": self._diagnosis.breaks.cuts,
            "lost": self._diagnosis.breaks.lost,
            "area": sum(sprite["width"] * sprite["height"] for sprite in self._sprites),
            "sprites": self._sprites,
            "warping_points": self._warping.figures(),
            "warnings": clip.warnings,
            **({"plugins": self._changes} if self._changes else {}),
            "config": asdict(self._datapath.config),
        }
