"""The jobs that gme and the stitcher give to the blocks inside them."""

from collections.abc import Iterator

import numpy as np

from refmodel.arrays import Ints
from refmodel.chip.gme import Status
from refmodel.chip.sampler import TAPS
from refmodel.chip.warper import Warp
from refmodel.config.cell import COUNT, PROVISIONAL
from refmodel.config.settings import Config
from refmodel.config.widths import PARAMS
from refmodel.golden.blocks import blender, stitcher
from refmodel.golden.blocks.common import as_list, cell_values, matrix_registers
from refmodel.golden.catalog import block_named
from refmodel.golden.streams import Job, Result

LINE_STEP = 4  # one line of the sprite in this many: a blender's beat is ten times the text of a pixel


def _warper_job(registers: dict[str, int], points: Ints) -> Job:
    return Job({name: registers[name] for name in Warp._fields}, {"points": points})


def _windows(config: Config, target: Ints, positions: Ints) -> Ints:
    corners, phases = np.divmod(positions, 1 << config.phase_bits)
    xs, ys = (np.clip(corners[:, [axis]] + np.arange(-1, TAPS - 1), 0, target.shape[1 - axis] - 1) for axis in (0, 1))
    return np.column_stack([target[ys[:, :, None], xs[:, None, :]].reshape(-1, TAPS * TAPS), phases])


def inside_gme(config: Config, job: Job, result: Result) -> Iterator[tuple[str, Job]]:
    """Each iteration's work, by block, for a job whose start is in its registers."""
    given, points = job.registers, job.inputs["points"]
    sizes = {f"{end}_{side}": given[side] for end in ("source", "target") for side in ("width", "height")}
    params = np.array([given[f"p{n}"] for n in range(PARAMS)], np.int64)
    traces = (result.traces[name] for name in ("round_points", "round_sums", "round_results"))
    for measured, sums, (outcome,) in zip(*traces, strict=True):
        if points.size:
            warping = _warper_job(given | sizes | matrix_registers(params), points[..., :2].copy())
            yield "warper", warping
            positions = block_named("warper").model(config, warping, None).outputs["positions"][0]
            if (used := positions[positions[:, 2] & points[0, :, 3] == 1, :2]).size:
                yield "sampler", Job({}, {"windows": as_list(_windows(config, job.memories["frame"][1, ..., 0], used))})
        measurements = {"measurements": as_list(measured[:, :-1].copy())}
        yield "accumulator", Job({"shift": given["shift"], "trim": given["trim"]}, measurements)
        update, following, status = outcome[2 : 2 + PARAMS], outcome[2 + PARAMS : -1], outcome[-1]
        if status != Status.FEW_POINTS:
            yield "solver", Job({"shift": given["shift"]}, {"sums": sums[None]})
        if status in (Status.OK, Status.DIVERGED):
            yield "composer", Job({}, {"operands": as_list([[*params, *update]])})
        params = following


def inside_stitcher(config: Config, job: Job, cells: Ints) -> Iterator[tuple[str, Job]]:
    """The work on some lines of the window, by block, given the cell memory before the job."""
    given = job.registers
    left, top, width, height = (given[name] for name in ("left", "top", "window_width", "window_height"))
    lines = np.arange(-top % LINE_STEP, height, LINE_STEP)
    if not lines.size:
        return
    sizes = {"source_width": width, "source_height": height, "margin": 0}
    sizes |= {"target_width": given["width"], "target_height": given["height"]}
    yield "warper", _warper_job(given | sizes, np.stack(np.meshgrid(np.arange(width), lines), axis=-1))

    # An empty cell takes the pixel and its flag as they are, which shows what the blender was given.
    blank = {"frame": job.memories["frame"], "cell": np.zeros((1, height, width, cells.shape[-1]), np.int64)}
    probe = Job(given | {"left": 0, "top": 0}, job.inputs, blank)
    taken = cell_values(config, stitcher.model(config, probe, None).memories["cell"][0, lines])
    before = cells[0, top + lines, left : left + width]
    beats = np.concatenate([taken[..., :COUNT], taken[..., [PROVISIONAL]], before], axis=-1)[taken[..., COUNT] > 0]
    if len(beats):
        registers = {item.name: given[item.name] for item in blender.registers(config)}
        yield "blender", Job(registers, {"pixels": as_list(beats)})
