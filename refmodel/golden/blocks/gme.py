"""The gme's ports."""

import numpy as np

from refmodel.arrays import Ints
from refmodel.chip.gme import GmeRegisters, Round, estimate
from refmodel.chip.inner import STOCK, Inner
from refmodel.config.settings import Config
from refmodel.config.widths import PARAMS, widths_of
from refmodel.fixed.formats import FLAG, unsigned
from refmodel.golden.blocks import common
from refmodel.golden.blocks.accumulator import KEPT, MEDIAN, TRIM, measurement_fields
from refmodel.golden.blocks.stock import cases_for, later
from refmodel.golden.streams import Block, Field, Job, Ports, RealSize, Result, Stream, ranged

STATUS = Field("status", unsigned(2), "0 ok, 1 too few points, 2 singular, 3 diverged")


def _traces(config: Config) -> tuple[Stream, ...]:
    measured = (*measurement_fields(config), KEPT)
    update, params = common.parameters(config, "d", "update"), common.parameters(config)
    outcome = (MEDIAN, common.point_count(config), *update, *params, STATUS)
    return (
        Stream("round_points", "a line for each iteration: the accumulator's input and verdicts", measured, True),
        Stream("round_sums", "a line for each iteration: its sums", common.sums_stream(config).fields),
        Stream("round_results", "a line for each iteration: the solver's and composer's outputs", outcome),
    )


def ports(config: Config) -> Ports:
    registers = (
        *common.frame_size(config, least=4),
        common.scale_shift(config),
        common.MARGIN,
        ranged("rounds", 1, 15, "iterations to run"),
        TRIM,
        ranged("min_points", 0, 255, "fewest inliers that an iteration may solve for"),
        Field("inherit", FLAG, "start from the last result, which a reset makes the identity, not from p0 to p7"),
        *common.parameters(config, meaning="start"),
    )
    point = (*common.coordinates(config), common.block_number(config))
    use = Field("use", FLAG, "fit this point; the others are only carried")
    inlier = Field("inlier", FLAG, "the last iteration kept it")
    listed = common.point_list(config)
    points = Stream("points", "a list of pixels of the template", (*point, use), may_be_empty=True, shape=listed)
    outputs = (
        Stream(
            "result",
            "one beat",
            (*common.parameters(config), STATUS, common.point_count(config)),
            shape=common.ONE_BEAT,
        ),
        Stream(
            "inherited",
            "a list of the points that land in the target",
            (*point, inlier),
            may_be_empty=True,
            shape=listed,
        ),
    )
    level = Field("level", common.level_format(config), "filtered luma")
    plane = Field("plane", FLAG, "0 the template, 1 the target")
    frames = common.memory(config, "frame", "the two frames' filtered luma", (level,), span=4, plane=plane)
    return Ports(registers, (points,), outputs, (frames,), _traces(config))


def _start(config: Config, job: Job, previous: Result | None) -> Ints:
    if not job.registers["inherit"]:
        return np.array(common.register_values(job, (f"p{n}" for n in range(PARAMS))))
    if previous:
        return previous.outputs["result"][0, 0, :PARAMS].copy()
    return np.array([entry << config.param_frac for entry in (1, 0, 0, 0, 1, 0, 0, 0)])


def _trace(rounds: list[Round]) -> dict[str, Ints]:
    outcomes = [[[r.median, r.kept.sum(), *r.update, *r.params, r.status]] for r in rounds]
    return {
        "round_points": np.array([np.column_stack([r.measurements, r.kept]) for r in rounds]),
        "round_sums": np.array([r.sums for r in rounds])[..., None],
        "round_results": np.array(outcomes, np.int64),
    }


def model(config: Config, job: Job, previous: Result | None, inner: Inner = STOCK) -> Result:
    frames, size = job.memories["frame"], (job.registers["height"], job.registers["width"])
    common.require(frames.shape[:3] == (2, *size), f"the frame memory must be 2 planes of {size[1]}x{size[0]}")
    template, target = common.as_plane(frames[..., 0])
    points = common.one_list(job, "points")
    regs = GmeRegisters._make(common.register_values(job, GmeRegisters._fields))
    rounds, inherited = estimate(
        template, target, points, _start(config, job, previous), regs, widths_of(config), inner
    )
    last = rounds[-1]
    result = common.as_list([[*last.params, last.status, last.kept.sum()]])
    return Result({"result": result, "inherited": common.as_list(inherited)}, traces=_trace(rounds))


REAL_SIZE = RealSize(
    frame_jobs=later("real_size.lists.gme_frame"), list_jobs=later("real_size.lists.gme_lists"), whole_job="status ok"
)
BLOCK = Block(
    "gme",
    "estimates global motion by sparse, inherited least squares",
    ports,
    model,
    real_size=REAL_SIZE,
    **cases_for("gme"),
)
