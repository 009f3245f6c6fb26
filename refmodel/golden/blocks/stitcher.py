"""The stitcher's ports."""

import numpy as np

from refmodel.chip.blender import BlenderRegisters
from refmodel.chip.inner import STOCK, Inner
from refmodel.chip.stitcher import StitcherRegisters, stitch
from refmodel.chip.warper import Warp
from refmodel.config.settings import Config
from refmodel.config.widths import FLAG_SHIFT, PARAMS, WORK_SIDE, widths_of
from refmodel.fixed.formats import FLAG, unsigned
from refmodel.golden.blocks import blender, common
from refmodel.golden.blocks.stock import cases_for, later
from refmodel.golden.streams import Block, Field, Job, Ports, RealSize, Result, Stream, ranged

_WARP_REGISTERS = (*Warp._fields[: PARAMS + 1], "window_width", "window_height", "width", "height")


def ports(config: Config) -> Ports:
    longest, most_flags = (1 << config.coord_bits) - 1, WORK_SIDE >> FLAG_SHIFT
    registers = (
        *common.parameters(config, meaning="window to frame"),
        common.scale_shift(config),
        *common.coordinates(config, "left top", "the window's corner in the sprite"),
        ranged("window_width", 1, longest, "cells in a line of the window"),
        ranged("window_height", 1, longest, "lines in the window"),
        *common.frame_size(config, least=4),
        ranged("rim", 0, 63, "pixels at the frame's edge that count as flagged"),
        ranged("flag_shift", FLAG_SHIFT, 7, "a flag covers 2^flag_shift pixels a side"),
        ranged("flag_columns", 1, most_flags, "flags in a line"),
        ranged("flag_rows", 1, most_flags, "lines of flags"),
        *blender.registers(config),
    )
    flags = Stream(
        "flags",
        "the gate's output",
        (Field("moving", FLAG, "the block moves by itself"),),
        shape=("flag_rows", "flag_columns"),
    )
    count = Field("inside_count", unsigned(2 * config.coord_bits), "cells of the window that fell in the frame")
    done = Stream("done", "one beat, once the job's last write has been accepted", (count,), shape=common.ONE_BEAT)
    pixel = tuple(Field(channel.lower(), common.pixel_format(config), channel) for channel in "YUV")
    memories = (
        common.memory(config, "frame", "the 4:4:4 frame", pixel, span=4),
        common.memory(config, "cell", "the sprite", common.cell_fields(config), span=1, writable=True),
    )
    fits = f"left + window_width <= {longest + 1} and top + window_height <= {longest + 1}"
    return Ports(
        registers, (flags,), (done,), memories, requires={fits: "the window must not reach too far for coord_bits"}
    )


def model(config: Config, job: Job, previous: Result | None, inner: Inner = STOCK) -> Result:
    w, stored = widths_of(config), common.cell_values(config, (previous or job).memories["cell"])
    cells, frame = (common.as_plane(np.moveaxis(words[0], -1, 0)) for words in (stored, job.memories["frame"]))
    flags = np.ascontiguousarray(job.inputs["flags"][..., 0] != 0)
    warp = Warp._make((*common.register_values(job, _WARP_REGISTERS), 0))
    regs = StitcherRegisters._make(common.register_values(job, StitcherRegisters._fields))
    counters = BlenderRegisters._make(common.register_values(job, BlenderRegisters._fields))
    width, height = warp.target_width, warp.target_height
    common.require(frame.shape[1:] == (height, width), f"the frame memory must be {width}x{height}")
    fits = regs.left + warp.source_width <= cells.shape[2] and regs.top + warp.source_height <= cells.shape[1]
    common.require(fits, f"the window must lie in the {cells.shape[2]}x{cells.shape[1]} cell memory")
    count = stitch(cells, frame, flags, warp, regs, counters, w, inner)
    words = common.cell_words(config, np.moveaxis(cells, 0, -1).astype(np.int64))
    return Result({"done": common.as_list([count])}, {"cell": words[None]})


REAL_SIZE = RealSize(frame_jobs=later("real_size.pictures.stitcher"), steady=True, whole_job="moving flag")
BLOCK = Block(
    "stitcher",
    "blends a frame into a window of the sprite's cell memory",
    ports,
    model,
    real_size=REAL_SIZE,
    **cases_for("stitcher"),
)
