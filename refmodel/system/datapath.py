"""The third `Datapath`: firmware's calls as jobs on a chip, each checked against the model."""

import threading
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import numpy as np

from refmodel.arrays import Bools, Ints, Plane
from refmodel.chip.blender import BlenderRegisters
from refmodel.chip.blocks import GmeOutput
from refmodel.chip.datapath import ChipDatapath
from refmodel.chip.gme import GmeRegisters
from refmodel.chip.selector import SelectorRegisters
from refmodel.chip.stitcher import StitcherRegisters
from refmodel.chip.warper import Warp
from refmodel.config.settings import Config
from refmodel.datapath import Window
from refmodel.fixed.homography import Homography
from refmodel.golden.blocks.common import as_list, as_raster, cell_words
from refmodel.golden.capture.calls import job_of
from refmodel.golden.capture.recorder import Call
from refmodel.golden.streams import Job
from refmodel.source_frame import SourceFrame, planes_of
from refmodel.stage import Stage, current_stage
from refmodel.system.driver import Driver
from refmodel.system.port import ChipFault

P = ParamSpec("P")
T = TypeVar("T")
Tables = dict[str, Ints]  # a job's results, by the names and in the shapes that its block's vectors have


class WrongJob(Exception):
    """A job on which the chip did not give the model's results. If it gave none, `fault` says why."""

    def __init__(self, block: str, job: Job, stage: Stage, got: Tables, fault: str = "") -> None:
        super().__init__(
            f"the chip's {block} differs from the model in frame {stage.frame}, while {stage.name}. {fault}"
        )
        self.block, self.job, self.stage, self.got, self.fault = block, job, stage, got, fault


class DrivenDatapath(ChipDatapath):
    """Firmware gets the chip's results. The starter stays in firmware, and a decimation by one needs no job."""

    def __init__(self, config: Config, driver: Driver) -> None:
        super().__init__(config)
        self._driver, self._lock = driver, threading.Lock()
        self._tapped: tuple[str, Call] = "", {}
        self._failure: WrongJob | None = None
        self._stitching = threading.local()

    def tap(self, block: str, /, **operands: object) -> None:
        if block != "starter":  # which alone comes without the lock
            self._tapped = block, operands

    def _checked(
        self,
        chip: Callable[P, T],
        model: Callable[P, T],
        tables: Callable[[T], Tables],
        *args: P.args,
        **named: P.kwargs,
    ) -> T:
        with self._lock:
            if self._failure:  # another thread's: the chip may be in any state
                raise self._failure
            expected, found, fault = tables(model(*args, **named)), Tables(), ""
            try:
                found = tables(got := chip(*args, **named))
                if all(np.array_equal(found[name], words) for name, words in expected.items()):
                    return got
            except ChipFault as error:
                fault = str(error)
            block, call = self._tapped
            self._failure = WrongJob(block, job_of(block, call), current_stage(), found, fault)
            raise self._failure

    def run_lowpass(self, pixels: Plane) -> Plane:
        runs = self._driver.run_lowpass, super().run_lowpass
        return self._checked(*runs, lambda levels: {"levels": as_raster(levels)}, pixels)

    def run_decimator(self, pixels: Plane, shift: int) -> Plane:
        runs = self._driver.run_decimator, super().run_decimator
        return self._checked(*runs, lambda means: {"means": as_raster(means)}, pixels, shift) if shift else pixels

    def run_selector(self, levels: Plane, regs: SelectorRegisters) -> Ints:
        runs = self._driver.run_selector, super().run_selector
        return self._checked(*runs, lambda points: {"points": as_list(points)}, levels, regs)

    def run_warper(self, points: Ints, warp: Warp) -> Ints:
        runs = self._driver.run_warper, super().run_warper
        return self._checked(*runs, lambda positions: {"positions": as_list(positions)}, points, warp)

    def run_matcher(self, template: Plane, target: Plane, points: Ints, centres: Ints, reach: int) -> Ints:
        runs = self._driver.run_matcher, super().run_matcher
        return self._checked(*runs, lambda found: {"offsets": found[:, None]}, template, target, points, centres, reach)

    def run_gme_job(self, template: Plane, target: Plane, points: Ints, start: Ints, regs: GmeRegisters) -> GmeOutput:
        def tables(found: GmeOutput) -> Tables:
            result = as_list([[*found.params, found.status, found.kept]])
            return {"result": result, "inherited": as_list(found.inherited)}

        runs = self._driver.run_gme_job, super().run_gme_job
        return self._checked(*runs, tables, template, target, points, start, regs)

    def run_gate(self, levels: Plane, predicted: Plane, inside: Bools, level: int, slope: int) -> Bools:
        runs = self._driver.run_gate, super().run_gate
        return self._checked(*runs, lambda flags: {"flags": as_raster(flags)}, levels, predicted, inside, level, slope)

    def run_renderer(self, planes: Plane, corner: tuple[int, int], warp: Warp, from_cells: bool) -> tuple[Plane, Bools]:
        """The chip writes no `inside` beside pixels, and firmware has no use for one, so there it is the model's."""
        render, insides = super().run_renderer, list[Bools]()

        def model(picture: Plane) -> Plane:
            (values,), inside = render(picture[None], corner, warp, from_cells)
            insides.append(inside)
            return np.stack([values, inside])

        def chip(picture: Plane) -> Plane:
            made = self._driver.run_renderer(picture, corner, warp, from_cells)
            return np.stack([made[0], insides[-1]]) if from_cells else made

        def tables(view: Plane) -> Tables:
            return {"samples": np.moveaxis(view, 0, -1).astype(np.int64)}

        views = np.stack([self._checked(chip, model, tables, picture) for picture in planes], axis=1)
        return views[0], views[1, 0] != 0

    def stitch(
        self,
        cells: Plane,
        frame: Plane | SourceFrame,
        flags: Bools,
        flag_shift: int,
        to_sprite: Homography,
        threshold: int,
    ) -> None:
        """The chip gets the frame as its source gave it, and only the model its planes at full size."""
        self._stitching.frame = frame
        try:
            super().stitch(cells, planes_of(frame), flags, flag_shift, to_sprite, threshold)
        finally:
            del self._stitching.frame

    def run_stitcher(
        self, cells: Plane, frame: Plane, flags: Bools, warp: Warp, regs: StitcherRegisters, blender: BlenderRegisters
    ) -> int:
        """The model works on the window alone, which keeps a saved case small."""
        window = np.s_[:, *Window(regs.left, regs.top, warp.source_width, warp.source_height).slices]
        stitch, source = super().run_stitcher, getattr(self._stitching, "frame", frame)

        def model() -> tuple[int, Plane]:
            count = stitch(after := cells[window].copy(), frame, flags, warp, regs._replace(left=0, top=0), blender)
            self._tapped[1]["cells"] = cells[window].copy()
            return count, after

        def chip() -> tuple[int, Plane]:
            return self._driver.run_stitcher(cells, source, flags, warp, regs, blender), cells[window]

        def tables(outcome: tuple[int, Plane]) -> Tables:
            words = cell_words(self.config, np.moveaxis(outcome[1], 0, -1).astype(np.int64))
            return {"mem_cell_final": words[None], "done": as_list([outcome[0]])}

        return self._checked(chip, model, tables)[0]
