"""Sweeps: configurations against clips, as rows of a table."""

import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from refmodel.analysis.compare.scores import rounded
from refmodel.analysis.gaps import Gap, gap
from refmodel.analysis.packed_clip import PackedClip
from refmodel.analysis.quality import difference
from refmodel.analysis.sweep.grid import Point
from refmodel.analysis.sweep.journal import Journal
from refmodel.analysis.sweep.trial import FRAME_CHROMA_PSNRS, FRAME_PSNRS, Figures, Trial
from refmodel.arrays import Bools
from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.ideal.datapath import IdealDatapath
from refmodel.progress import warn
from refmodel.sprites.passes import first_pass, moving_pixels
from refmodel.sprites.workable import refuse_unworkable
from refmodel.video.clip import Clip
from refmodel.video.masks import read_masks

LOGIC_UNITS = {"luts": "LUTs", "nand2_gates": "NAND2 gates"}  # the columns that may give an amount of logic


class Source(NamedTuple):
    name: str
    open: Callable[[Config], Clip]
    masks: str | Path | None = None


class Row(NamedTuple):
    clip: str
    point: Point
    figures: Figures

    def flat(self) -> dict[str, Any]:
        return {"clip": self.clip, **self.point.changes, **self.figures}

    @property
    def ran(self) -> bool:
        return "error" not in self.figures

    @property
    def tracks(self) -> bool:
        """A chip that loses track makes a sprite of every frame, which scores well and means nothing."""
        return self.ran and self.figures["extra_breaks"] <= 0

    @property
    def logic(self) -> tuple[int, str] | None:
        """The area and its unit, if that was measured."""
        return next(((self.figures[key], unit) for key, unit in LOGIC_UNITS.items() if key in self.figures), None)

    @property
    def losses(self) -> tuple[Gap, Gap]:
        """Of luma and of chroma PSNR, against the base."""
        luma, chroma = (Gap(self.figures[key], self.figures[f"{key}_noise"]) for key in ("loss", "chroma_loss"))
        return luma, chroma


def _against_base(own: Figures, base: Figures, first_frame: int) -> Figures:
    """A trial's figures, with what it loses to the base in place of its series."""
    figures = {key: value for key, value in own.items() if key not in (FRAME_PSNRS, FRAME_CHROMA_PSNRS)}
    for name, series in (("loss", FRAME_PSNRS), ("chroma_loss", FRAME_CHROMA_PSNRS)):
        figures[name], figures[f"{name}_noise"] = map(rounded, gap(base[series], own[series], replayed=False))
    losses = enumerate(map(difference, base[FRAME_PSNRS], own[FRAME_PSNRS]), first_frame)
    frame, loss = max(((frame, loss) for frame, loss in losses if loss is not None), key=lambda pair: pair[1])
    extra_breaks = own["breaks"] - base["breaks"]
    return figures | {"worst_frame": frame, "worst_frame_loss": rounded(loss), "extra_breaks": extra_breaks}


class Sweep:
    """Decodes each clip once into `scratch`. All its rows leave out the same pixels, so that they compare."""

    def __init__(self, sources: Sequence[Source], base: Config, journal: Journal, scratch: Path) -> None:
        self.base, self._sources, self._journal = base, sources, journal
        self._scratch = Path(tempfile.mkdtemp(dir=scratch))
        self._clips: dict[tuple[str, int], PackedClip] = {}
        for source in sources:
            refuse_unworkable(clip := source.open(base), base)
            if source.masks is None:
                self._pack(source, clip, moving_pixels(first_pass(clip, IdealDatapath(base))))
            else:
                self._pack(source, clip, read_masks(source.masks, clip))
            for warning in clip.warnings:
                warn(warning)

    def _pack(self, source: Source, clip: Clip, masks: Iterable[Bools]) -> None:
        self._clips[source.name, clip.bits] = PackedClip.pack(clip, self._scratch / str(len(self._clips)), masks)

    def _trial(self, source: Source, config: Config) -> Trial:
        if (source.name, config.pixel_bits) not in self._clips:
            self._pack(source, source.open(config), self._clips[source.name, self.base.pixel_bits].masks())
        return Trial(self._clips[source.name, config.pixel_bits], config)

    def rows(self, points: Sequence[Point], label: str) -> list[list[Row]]:
        """For each point, a row for each clip. A point that cannot run gets rows that say why."""
        configs = [self.base, *(point.config for point in points if point.config)]
        trials = [self._trial(source, config) for config in configs for source in self._sources]
        results = iter(self._journal.figures(trials, label))
        bases = [next(results) for _ in self._sources]
        for base in bases:
            if "error" in base:
                raise InputError(base["error"])

        def row(point: Point, source: Source, base: Figures) -> Row:
            figures = next(results) if point.config else {"error": point.error}
            first = self._trial(source, self.base).clip.first
            return Row(source.name, point, dict(figures) if "error" in figures else _against_base(figures, base, first))

        return [[row(point, *pair) for pair in zip(self._sources, bases, strict=True)] for point in points]

    def grid(self, points: Sequence[Point]) -> list[Row]:
        """The rows of every point, unless no point can run."""
        rows = [row for own in self.rows(points, "trials") for row in own] if points else []
        if rows and not any(row.ran for row in rows):
            raise InputError(rows[0].figures["error"])
        return rows
