"""The decimator's ports."""

from refmodel.chip.decimator import decimate
from refmodel.config.settings import Config
from refmodel.config.widths import WORK_SIDE, widths_of
from refmodel.golden.blocks import common
from refmodel.golden.blocks.stock import cases_for, later
from refmodel.golden.streams import Block, Field, Job, Ports, RealSize, Result, Stream, ranged

MAX_SHIFT = 4


def ports(config: Config) -> Ports:
    pixel = (Field("pixel", common.pixel_format(config), "luma"),)
    shift = ranged("shift", 0, MAX_SHIFT, "each side shrinks by 2^shift")
    pixels = Stream("pixels", "the frame's luma", pixel, shape=common.FRAME)
    means = Stream("means", "the smaller frame", pixel, shape=("height >> shift", "width >> shift"))
    fits = f"1 <= width >> shift <= {WORK_SIDE} and height >> shift >= 1"
    requires = {fits: f"the shift must leave a line of 1 to {WORK_SIDE} pixels"}
    return Ports((*common.frame_size(config), shift), (pixels,), (means,), requires=requires)


def model(config: Config, job: Job, previous: Result | None) -> Result:
    pixels, shift = common.as_plane(job.inputs["pixels"][..., 0]), job.registers["shift"]
    return Result({"means": common.as_raster(decimate(pixels, shift, widths_of(config)))})


REAL_SIZE = RealSize(frame_jobs=later("real_size.pictures.decimator"))
BLOCK = Block(
    "decimator",
    "shrinks a frame by a power of two, for the search",
    ports,
    model,
    real_size=REAL_SIZE,
    **cases_for("decimator"),
)
