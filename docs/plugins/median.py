"""A new block: the median of each 3×3 window of a frame, with the frame's edge repeated."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from refmodel.api import Block, Field, Plugin, Ports, Result, Stream, ranged, unsigned


def ports(config):
    pixel = Field("pixel", unsigned(config.pixel_bits), "luma")
    width = ranged("width", 1, config.max_side, "pixels in a line")
    height = ranged("height", 1, config.max_side, "lines in the frame")
    return Ports(
        registers=[width, height],
        inputs=[Stream("pixels", "the frame", [pixel], shape=("height", "width"))],
        outputs=[Stream("medians", "the filtered frame", [pixel], shape="pixels")],
    )


def median_of(plane):
    windows = sliding_window_view(np.pad(plane, 1, "edge"), (3, 3)).reshape(*plane.shape, 9)
    return np.sort(windows)[..., 4]


def model(config, job, previous):
    plane = job.inputs["pixels"][..., 0]  # an input is [line, beat, field]
    return Result({"medians": median_of(plane)[..., None]})


PLUGIN = Plugin(blocks=[Block("median", "takes the median of each 3×3 window", ports, model)])
