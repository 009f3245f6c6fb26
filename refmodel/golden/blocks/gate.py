"""The gate's ports."""

import numpy as np

from refmodel.chip.gate import BLOCK_SHIFT, gate
from refmodel.config.settings import Config
from refmodel.config.widths import WORK_SIDE, widths_of
from refmodel.fixed.formats import FLAG
from refmodel.golden.blocks import common
from refmodel.golden.blocks.stock import cases_for, later
from refmodel.golden.streams import Block, Field, Job, Ports, RealSize, Result, Stream, ranged


def ports(config: Config) -> Ports:
    registers = (
        ranged("width", 1, WORK_SIDE // 2, "samples in a line"),
        ranged("height", 1, WORK_SIDE // 2, "lines of samples"),
        ranged("level", 0, 255, "mean difference that flags a flat block, in grey levels"),
        ranged("slope", 0, 31, "sixteenths of the mean gradient added to it"),
    )
    sample = (
        Field("current", common.level_format(config), "the frame's filtered luma"),
        Field("predicted", common.level_format(config), "the other frame, compensated"),
        Field("inside", FLAG, "the prediction exists"),
    )
    samples = Stream("samples", "every second pixel of every second line", sample, shape=common.FRAME)
    rows, columns = (f"(({side} - 1) >> {BLOCK_SHIFT}) + 1" for side in common.FRAME)
    moving = Field("moving", FLAG, "the block moves by itself")
    flags = Stream("flags", "a beat for each 4×4 samples", (moving,), shape=(rows, columns))
    return Ports(registers, (samples,), (flags,))


def model(config: Config, job: Job, previous: Result | None) -> Result:
    current, predicted, inside = common.as_plane(np.moveaxis(job.inputs["samples"], -1, 0))
    level, slope = common.register_values(job, ("level", "slope"))
    return Result({"flags": common.as_raster(gate(current, predicted, inside != 0, level, slope, widths_of(config)))})


REAL_SIZE = RealSize(frame_jobs=later("real_size.pictures.gate"))
BLOCK = Block(
    "gate", "flags the blocks that move by themselves", ports, model, real_size=REAL_SIZE, **cases_for("gate")
)
