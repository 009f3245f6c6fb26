"""The lowpass's ports."""

from refmodel.chip.lowpass import lowpass
from refmodel.config.settings import Config
from refmodel.config.widths import widths_of
from refmodel.golden.blocks import common
from refmodel.golden.blocks.stock import cases_for, later
from refmodel.golden.streams import Block, Field, Job, Ports, RealSize, Result, Stream


def ports(config: Config) -> Ports:
    pixels = Stream(
        "pixels", "the frame's luma", (Field("pixel", common.pixel_format(config), "luma"),), shape=common.FRAME
    )
    levels = Stream(
        "levels",
        "the frame's filtered luma",
        (Field("level", common.level_format(config), "filtered luma"),),
        shape="pixels",
    )
    return Ports(common.frame_size(config), (pixels,), (levels,))


def model(config: Config, job: Job, previous: Result | None) -> Result:
    pixels = common.as_plane(job.inputs["pixels"][..., 0])
    return Result({"levels": common.as_raster(lowpass(pixels, widths_of(config)))})


REAL_SIZE = RealSize(frame_jobs=later("real_size.pictures.lowpass"))
BLOCK = Block(
    "lowpass", "smooths a frame with [1 2 1] both ways", ports, model, real_size=REAL_SIZE, **cases_for("lowpass")
)
