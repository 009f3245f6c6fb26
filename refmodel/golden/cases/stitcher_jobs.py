"""Ways to build stitcher jobs, and to lay their windows out in one cell memory."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from refmodel.arrays import Ints
from refmodel.config.cell import CELL_FIELDS, COUNT
from refmodel.config.settings import Config
from refmodel.config.widths import FLAG_SHIFT, WORK_SIDE
from refmodel.golden.cases.blender import random_cells
from refmodel.golden.cases.warper_jobs import Size, param_registers
from refmodel.golden.streams import Job

MOST_FLAGS = WORK_SIDE >> FLAG_SHIFT


def noise(config: Config, rng: np.random.Generator, size: Size) -> Ints:
    """A random frame, as [y, x, channel], cut down if the configuration allows none so large."""
    width, height = (min(side, config.max_side) for side in size)
    return rng.integers(0, 1 << config.pixel_bits, (height, width, 3))


def scaled(config: Config, across: Fraction, down: Fraction, dx: Fraction, dy: Fraction) -> dict[str, int]:
    """The registers of a matrix that steps `across` and `down` pixels a cell, and moves the centre by (dx, dy)."""
    entries = (across, 0, dx, 0, down, dy, 0, 0)
    return {**param_registers(config, [round(entry * (1 << config.param_frac)) for entry in entries]), "shift": 0}


def stitch_job(config: Config, frame: Ints, window: Size, flags: Ints | None = None, /, **registers: int) -> Job:
    """By default cells and pixels correspond one to one about their centres, and nothing is flagged."""
    flags = np.zeros((1, 1), np.int64) if flags is None else flags
    defaults = {
        **scaled(config, Fraction(1), Fraction(1), Fraction(0), Fraction(0)),
        **{"left": 0, "top": 0, "window_width": window[0], "window_height": window[1]},
        **{"width": frame.shape[1], "height": frame.shape[0], "rim": 0},
        **{"flag_shift": FLAG_SHIFT, "flag_columns": flags.shape[1], "flag_rows": flags.shape[0]},
        **{"threshold": 48, "count_limit": (1 << config.count_bits) - 1},
    }
    return Job(defaults | registers, {"flags": flags[..., None]}, {"frame": frame[None]})


def memory_shape(jobs: list[Job]) -> tuple[int, int]:
    """The fewest lines and columns of cells that hold every window."""
    lines = max(job.registers["top"] + job.registers["window_height"] for job in jobs)
    return lines, max(job.registers["left"] + job.registers["window_width"] for job in jobs)


def with_cells(jobs: list[Job], cells: Ints) -> list[Job]:
    return [replace(jobs[0], memories={**jobs[0].memories, "cell": cells[None]}), *jobs[1:]]


def on_empty_cells(jobs: list[Job]) -> list[Job]:
    """An empty cell takes its pixel and flag unchanged, so that nothing upstream of the blender is hidden."""
    return with_cells(jobs, np.zeros((*memory_shape(jobs), len(CELL_FIELDS)), np.int64))


def on_random_cells(config: Config, rng: np.random.Generator, jobs: list[Job]) -> list[Job]:
    """A quarter of them are empty."""
    luma = rng.integers(0, 1 << (config.pixel_bits + config.cell_frac), memory_shape(jobs))
    cells = random_cells(config, rng, luma, jobs[0].registers)
    cells[rng.integers(0, 4, luma.shape) == 0, COUNT] = 0
    return with_cells(jobs, cells)


def apart(jobs: list[Job]) -> list[Job]:
    """Give each window cells of its own: under the one before, or beside it if the first is tall."""
    first = jobs[0].registers
    corner, side = (
        ("left", "window_width") if first["window_height"] > first["window_width"] else ("top", "window_height")
    )
    starts = np.cumsum([0] + [job.registers[side] for job in jobs[:-1]]).tolist()
    return [replace(job, registers={**job.registers, corner: at}) for job, at in zip(jobs, starts, strict=True)]


def transposed(job: Job) -> Job:
    """The same job with x and y exchanged. It must not have its cells yet."""
    pairs = ("p0 p4", "p1 p3", "p2 p5", "p6 p7", "left top", "window_width window_height", "width height")
    registers = dict(job.registers)
    for a, b in map(str.split, (*pairs, "flag_columns flag_rows")):
        registers[a], registers[b] = registers[b], registers[a]
    return Job(
        registers, {"flags": job.inputs["flags"].swapaxes(0, 1)}, {"frame": job.memories["frame"].swapaxes(1, 2)}
    )
