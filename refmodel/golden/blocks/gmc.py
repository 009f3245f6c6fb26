"""gmc's ports, which no key of the configuration changes."""

from collections.abc import Sequence

import numpy as np

from refmodel.arrays import Array
from refmodel.chip import gmc
from refmodel.config.settings import Config
from refmodel.fixed.formats import FLAG, unsigned
from refmodel.golden.blocks import common
from refmodel.golden.blocks.stock import cases_for, later
from refmodel.golden.streams import Block, Field, Job, Ports, RealSize, Result, Stream, ranged
from refmodel.ideal import gmc as ideal

_ADDRESSES = Config(coord_bits=14)  # for the largest picture of the syntax, whatever the configuration's are
_STACKED = ("((height + 15) >> 4) * 24", "(width + 15) & -16")


def ports(config: Config) -> Ports:
    registers = (
        ranged("width", 1, gmc.MAX_SIDE, "visible pixels in a line: `video_object_layer_width`"),
        ranged("height", 1, gmc.MAX_SIDE, "visible lines: `video_object_layer_height`"),
        ranged("points", 0, gmc.MAX_POINTS, "`no_of_sprite_warping_points`"),
        ranged("accuracy", 0, gmc.FINEST, "`sprite_warping_accuracy`: 1/2, 1/4, 1/8 or 1/16 sample"),
    )
    trajectory = (
        ranged(f"d{axis}{point}", -gmc.MAX_TRAJECTORY, gmc.MAX_TRAJECTORY, f"point {point}, {way}, in half pixels")
        for point in range(gmc.MAX_POINTS)
        for axis, way in (("u", "across"), ("v", "down"))
    )
    header = (*trajectory, Field("rounding_control", FLAG, "`vop_rounding_type`: 1 rounds a tie down"))
    sample = (Field("sample", unsigned(gmc.SAMPLE_BITS), "Y, Cb or Cr"),)
    return Ports(
        registers,
        (Stream("start", "one beat, which starts a job", header, shape=common.ONE_BEAT),),
        (Stream("prediction", "the predicted picture", sample, shape=_STACKED),),
        (common.memory(_ADDRESSES, "reference", "the reference picture", sample, span=4),),
    )


def stacked(planes: Sequence[Array]) -> Array:
    """A picture as the memory and the output hold it: Y, and under it Cb and Cr side by side."""
    return np.vstack([planes[0], np.hstack(planes[1:])])


def unstacked(picture: Array) -> gmc.Planes:
    lines, columns = 2 * len(picture) // 3, picture.shape[1] // 2
    return picture[:lines], picture[lines:, :columns], picture[lines:, columns:]


def job_of(reference: Array, warp: gmc.Warp) -> Job:
    """`reference` is stacked."""
    (width, height), points = warp.size, len(warp.trajectory)
    header = [*gmc.flattened(warp.trajectory), *[0, 0] * (gmc.MAX_POINTS - points), warp.rounding_control]
    registers = {"width": width, "height": height, "points": points, "accuracy": warp.accuracy}
    return Job(registers, {"start": common.as_list([header])}, {"reference": common.as_raster(reference)[None]})


def warp_of(job: Job) -> gmc.Warp:
    width, height, points, accuracy = common.register_values(job, ("width", "height", "points", "accuracy"))
    *codes, rounding_control = job.inputs["start"][0, 0].tolist()
    return gmc.Warp((width, height), gmc.paired(codes)[:points], accuracy, rounding_control)


def _reference(job: Job) -> gmc.Planes:
    (width, height), memory = gmc.coded_size(warp_of(job).size), job.memories["reference"][..., 0]
    lines = 3 * height // 2
    common.require(memory.shape == (1, lines, width), f"the reference memory must be {width}x{lines}")
    return unstacked(memory[0])


def model(config: Config, job: Job, previous: Result | None) -> Result:
    return Result({"prediction": common.as_raster(stacked(gmc.predict(_reference(job), warp_of(job))))})


def float_model(config: Config, job: Job, previous: Result | None) -> Result:
    warp = warp_of(job)
    return Result({"prediction": stacked(ideal.predict(_reference(job), warp.size, warp.trajectory))[..., None]})


BLOCK = Block(
    "gmc",
    "predicts a picture from the one before, as an MPEG-4 decoder does",
    ports,
    model,
    float_model=float_model,
    real_size=RealSize(frame_jobs=later("cases.gmc.frame_jobs"), steady=True),
    **cases_for("gmc"),
)
