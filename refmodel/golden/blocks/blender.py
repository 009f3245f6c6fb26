"""The blender's ports."""

import numpy as np

from refmodel.chip.blender import BlenderRegisters, blend_all, weight_table
from refmodel.config.settings import Config
from refmodel.config.widths import widths_of
from refmodel.fixed.formats import FLAG
from refmodel.golden.blocks import common
from refmodel.golden.blocks.stock import cases_for, later
from refmodel.golden.streams import Block, Field, Job, Ports, RealSize, Result, Stream, ranged


def registers(config: Config) -> tuple[Field, ...]:
    return (
        ranged("threshold", 0, 256, "luma distance under which a pixel matches, in grey levels"),
        ranged("count_limit", 1, (1 << config.count_bits) - 1, "where both counters stop"),
    )


def ports(config: Config) -> Ports:
    value, cell = common.cell_value_format(config), common.cell_fields(config)
    pixel = (
        *(Field(f"pixel_{channel.lower()}", value, f"the frame's {channel}") for channel in "YUV"),
        Field("flagged", FLAG, "the pixel may belong to a moving object"),
    )
    inputs = Stream("pixels", "pixels with their cells, in lines of any length", (*pixel, *cell))
    return Ports(registers(config), (inputs,), (Stream("cells", "the new cell for each pixel", cell, shape="pixels"),))


def model(config: Config, job: Job, previous: Result | None) -> Result:
    w, beats = widths_of(config), job.inputs["pixels"]
    given, words = np.split(common.rows(beats), [4], axis=1)
    pixels, cells = common.as_plane(given.T), common.as_plane(common.cell_values(config, words).T)
    regs = BlenderRegisters._make(common.register_values(job, BlenderRegisters._fields))
    blend_all(cells, pixels, regs, weight_table(w), w)
    return Result({"cells": common.cell_words(config, cells.T.astype(np.int64)).reshape(*beats.shape[:2], -1)})


REAL_SIZE = RealSize(frame_jobs=later("real_size.pictures.blender"), steady=True)
BLOCK = Block(
    "blender",
    "blends a pixel into a sprite cell by counting",
    ports,
    model,
    real_size=REAL_SIZE,
    **cases_for("blender"),
)
