"""The warper's ports."""

from refmodel.chip.warper import Warp, warp_points
from refmodel.config.settings import Config
from refmodel.config.widths import widths_of
from refmodel.fixed.formats import FLAG, signed
from refmodel.golden.blocks import common
from refmodel.golden.blocks.stock import cases_for, later
from refmodel.golden.streams import Block, Field, Job, Ports, RealSize, Result, Stream


def ports(config: Config) -> Ports:
    registers = (
        *common.parameters(config),
        common.scale_shift(config),
        *common.coordinates(config, "source_width source_height", "size of the picture that points come from"),
        *common.coordinates(config, "target_width target_height", "size of the picture that they land in"),
        common.MARGIN,
    )
    position = signed(config.coord_bits + 1 + config.phase_bits, config.phase_bits)
    landed = (
        Field("u", position, "across; 0 when outside"),
        Field("v", position, "down; 0 when outside"),
        Field("inside", FLAG, "the point lands in the target"),
    )
    points = Stream("points", "pixels of the source, in lines of any length", common.coordinates(config))
    return Ports(registers, (points,), (Stream("positions", "a beat for each point", landed, shape="points"),))


def model(config: Config, job: Job, previous: Result | None) -> Result:
    points, warp = job.inputs["points"], Warp._make(common.register_values(job, Warp._fields))
    positions = warp_points(common.rows(points), warp, widths_of(config))
    return Result({"positions": positions.reshape(*points.shape[:2], -1)})


REAL_SIZE = RealSize(frame_jobs=later("real_size.pictures.warper"))
BLOCK = Block(
    "warper",
    "maps a pixel through a homography to a sub-pixel position",
    ports,
    model,
    real_size=REAL_SIZE,
    **cases_for("warper"),
)
