"""The selector's ports."""

from refmodel.chip.selector import SelectorRegisters, select
from refmodel.config.settings import Config
from refmodel.config.widths import widths_of
from refmodel.fixed.formats import FLAG, unsigned
from refmodel.golden.blocks import common
from refmodel.golden.blocks.stock import cases_for, later
from refmodel.golden.streams import Block, Field, Job, Ports, RealSize, Result, Stream, ranged

BLOCK_SHIFTS = range(3, 8)
MAX_BORDER = 63
MAX_FLOOR = 4095


def ports(config: Config) -> Ports:
    registers = (
        *common.frame_size(config),
        ranged("block_shift", BLOCK_SHIFTS[0], BLOCK_SHIFTS[-1], "a block is 2^block_shift pixels a side"),
        ranged("per_block", 1, config.max_per_block, "points kept in each textured block"),
        ranged("border", 1, MAX_BORDER, "pixels left out at each edge"),
        ranged("variance_floor", 0, MAX_FLOOR, "variance that a block must exceed, in grey levels squared"),
        Field("gradient_score", FLAG, "rank by gradient, not by Hessian"),
    )
    levels = Stream(
        "levels",
        "the frame's filtered luma",
        (Field("level", common.level_format(config), "filtered luma"),),
        shape=common.FRAME,
    )
    score = Field("score", unsigned(2 * widths_of(config).level_bits + 6), "the point's strength")
    fields = (*common.coordinates(config), common.block_number(config), score)
    points = Stream("points", "a list, block by block", fields, may_be_empty=True, shape=common.point_list(config))
    return Ports(registers, (levels,), (points,))


def model(config: Config, job: Job, previous: Result | None) -> Result:
    levels = common.as_plane(job.inputs["levels"][..., 0])
    regs = SelectorRegisters._make(common.register_values(job, SelectorRegisters._fields))
    return Result({"points": common.as_list(select(levels, regs, widths_of(config)))})


REAL_SIZE = RealSize(frame_jobs=later("real_size.pictures.selector"), whole_job="Hessian score")
BLOCK = Block(
    "selector",
    "picks the strongest points of each textured block",
    ports,
    model,
    real_size=REAL_SIZE,
    **cases_for("selector"),
)
