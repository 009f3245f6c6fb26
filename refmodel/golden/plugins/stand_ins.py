"""A plug-in's model behind the arguments with which the datapath calls our own."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from refmodel.arrays import Array, Bools, Ints, Plane
from refmodel.chip.blender import BlenderRegisters
from refmodel.chip.gme import GmeRegisters, Round, Status, frame_warp
from refmodel.chip.inner import Inner
from refmodel.chip.selector import SelectorRegisters
from refmodel.chip.stitcher import StitcherRegisters
from refmodel.chip.warper import INSIDE, Warp
from refmodel.config.settings import Config
from refmodel.config.widths import PARAMS, Widths
from refmodel.errors import PluginError
from refmodel.fixed.arithmetic import round_off
from refmodel.golden.blocks.common import as_list, as_plane, cell_values, cell_words
from refmodel.golden.capture.calls import job_of
from refmodel.golden.expected import run_job
from refmodel.golden.plugins.blame import line_naming
from refmodel.golden.plugins.declaration import PluggedBlock
from refmodel.golden.streams import Job, Result


@cache
def _narrowed(bits: int, drop: int, rounding: int) -> Ints:
    """Every word of `bits`, rounded and saturated to `drop` fewer."""
    return np.array([min(round_off(word, drop, rounding), (1 << bits - drop) - 1) for word in range(1 << bits)])


class _StandIn:
    """Each method is named after the block whose call it turns into a job."""

    def __init__(self, block: PluggedBlock, config: Config) -> None:
        self._block, self._config = block, config

    def _run(self, job: Job) -> Result:
        return run_job(self._block, self._config, job, None)

    def _called(self, **operands: object) -> dict[str, Ints]:
        return self._run(job_of(self._block.name, operands)).outputs

    def _require_within(self, places: Ints, width: int, height: int) -> None:
        """What follows reads a picture there, unchecked."""
        if (outside := ((places < 0) | (places >= (width, height))).any(axis=1)).any():
            place, (x, y) = line_naming(self._block.made_by[0].source, self._block.name), places[outside][0]
            raise PluginError(
                f"{place}: the {self._block.name} gave the pixel ({x}, {y}) of a {width}x{height} picture"
            )

    def lowpass(self, pixels: Plane, _: Widths) -> Plane:
        return as_plane(self._called(pixels=pixels)["levels"][..., 0])

    def decimator(self, pixels: Plane, shift: int, _: Widths) -> Plane:
        return as_plane(self._called(pixels=pixels, shift=shift)["means"][..., 0])

    def selector(self, levels: Plane, regs: SelectorRegisters, _: Widths) -> Array:
        points: Ints = self._called(levels=levels, regs=regs)["points"][0]
        self._require_within(points[:, :2], levels.shape[1], levels.shape[0])
        return points

    def matcher(self, searches: Array, reach: int) -> Array:
        if not len(searches):
            return np.zeros((0, 3), np.int64)
        return self._called(searches=searches, reach=reach)["offsets"][:, 0]

    def starter(self, matches: Ints) -> tuple[Ints, Bools, None]:
        outputs = self._called(matches=matches)
        return outputs["fit"][0, 0, :-1], outputs["survivors"][0, :, 0] != 0, None

    def warper(self, points: Ints, warp: Warp, w: Widths) -> Array:
        if not len(points):
            return np.zeros((0, INSIDE + 1), np.int64)
        positions: Ints = self._called(points=points, warp=warp)["positions"][0]
        nearest = (positions[positions[:, INSIDE] != 0, :INSIDE] + (1 << w.phase_bits - 1)) >> w.phase_bits
        self._require_within(nearest, warp.target_width, warp.target_height)
        return positions

    def sampler(self, windows: Plane, phases: Ints, bits: tuple[int, int], _: Ints, w: Widths) -> Array:
        """Its ports carry filtered luma. For pixels and cell values, it is run as if that had a cell's format."""
        if not len(windows):
            return np.zeros(0, np.int64)
        config, widest = replace(self._config, level_frac=max(bits) - w.pixel_bits), max(bits)
        beats = np.column_stack([windows.reshape(len(windows), -1).astype(np.int64) << widest - bits[0], phases])
        values = run_job(self._block, config, Job({}, {"windows": beats[None]}), None).outputs["values"][0, :, 0]
        if drop := widest - bits[1]:
            values = _narrowed(widest, drop, w.sampler_rounding)[values]
        return values

    def accumulator(self, measurements: Ints, shift: int, trim: int, _: Widths) -> tuple[Ints, Bools, int]:
        outputs = self._run(Job({"shift": shift, "trim": trim}, {"measurements": measurements[None]})).outputs
        return outputs["sums"].ravel(), outputs["verdicts"].ravel() != 0, int(outputs["summary"][0, 0, 0])

    def solver(self, sums: Ints, shift: int, _: Widths) -> tuple[Ints, bool, None]:
        update = self._run(Job({"shift": shift}, {"sums": as_list(sums)})).outputs["update"][0, 0]
        return update[:PARAMS], bool(update[PARAMS]), None

    def composer(self, params: Ints, update: Ints, _: Widths) -> tuple[Ints, bool]:
        composed = self._run(Job({}, {"operands": as_list([[*params, *update]])})).outputs["composed"][0, 0]
        return composed[:PARAMS], bool(composed[PARAMS])

    def gme(
        self, template: Plane, target: Plane, points: Ints, start: Ints, regs: GmeRegisters, _: Widths
    ) -> tuple[list[Round], Ints]:
        call = {"template": template, "target": target, "points": points, "start": start, "regs": regs}
        result, rounds, params = self._run(job_of("gme", call)), [], start
        traces = (result.traces[name] for name in ("round_points", "round_sums", "round_results"))
        for measured, sums, (outcome, *_rest) in zip(*traces, strict=False):
            warp = frame_warp(params, template, regs)
            update, params = outcome[2:-1].reshape(2, PARAMS)
            fitted = measured[:, :-1], int(outcome[0]), measured[:, -1] != 0, sums[:, 0]
            rounds.append(Round(warp, *fitted, update, params, Status(outcome[-1])))
        final, inherited = result.outputs["result"][0, 0], result.outputs["inherited"][0]
        self._require_within(inherited[:, :2], target.shape[1], target.shape[0])
        return [*rounds[:-1], rounds[-1]._replace(params=final[:PARAMS], status=Status(final[PARAMS]))], inherited

    def renderer(
        self, planes: Plane, corner: tuple[int, int], warp: Warp, bits: tuple[int, int], w: Widths
    ) -> tuple[Plane, Bools]:
        from_cells = bits != (w.level_bits, w.level_bits)
        views = [self._called(picture=each, corner=corner, warp=warp, from_cells=from_cells) for each in planes]
        return as_plane(np.stack([view["samples"][..., 0] for view in views])), views[0]["samples"][..., 1] != 0

    def gate(self, current: Plane, predicted: Plane, inside: Bools, level: int, slope: int, _: Widths) -> Array:
        flags = self._called(current=current, predicted=predicted, inside=inside, level=level, slope=slope)["flags"]
        return np.ascontiguousarray(flags[..., 0] != 0)

    def blender(self, cells: Plane, pixels: Plane, regs: BlenderRegisters, *_: object) -> None:
        if cells.size:
            beats = np.concatenate([pixels.T, cell_words(self._config, cells.T.astype(np.int64))], axis=1)
            blended = self._run(Job(regs._asdict(), {"pixels": beats[None]})).outputs["cells"][0]
            cells[...] = cell_values(self._config, blended).T

    def stitcher(
        self,
        cells: Plane,
        frame: Plane,
        flags: Bools,
        warp: Warp,
        regs: StitcherRegisters,
        counters: BlenderRegisters,
        w: Widths,
    ) -> int:
        """Its cell memory is the window alone, as the whole sprite would be copied for every frame."""
        window = cells[:, regs.top : regs.top + warp.source_height, regs.left : regs.left + warp.source_width]
        call = {"cells": window, "frame": frame, "flags": flags, "warp": warp, "blender": counters, "w": w}
        result = self._run(job_of("stitcher", call | {"regs": regs._replace(left=0, top=0)}))
        window[...] = np.moveaxis(cell_values(self._config, result.memories["cell"][0]), -1, 0)
        return int(result.outputs["done"][0, 0, 0])


def stand_ins(replaced: Mapping[str, PluggedBlock], config: Config) -> dict[str, Callable[..., Any]]:
    """For each replaced block that the datapath calls."""
    called = (name for name in replaced if hasattr(_StandIn, name))
    return {name: getattr(_StandIn(replaced[name], config), name) for name in called}


def with_inner(model: Callable[..., Result], replaced: Mapping[str, PluggedBlock]) -> Callable[..., Result]:
    """The model of one of our blocks, around these inner ones."""
    return lambda config, job, previous: model(config, job, previous, Inner(**stand_ins(replaced, config)))
