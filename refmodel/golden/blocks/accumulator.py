"""The accumulator's ports."""

from refmodel.chip.accumulator import BINS, accumulate
from refmodel.config.settings import Config
from refmodel.config.widths import widths_of
from refmodel.fixed.formats import FLAG, signed
from refmodel.golden.blocks import common
from refmodel.golden.blocks.stock import cases_for, later
from refmodel.golden.streams import Block, Field, Job, Ports, RealSize, Result, Stream, ranged

TRIM = ranged("trim", 0, BINS - 1, "bins kept above the median bin")
MEDIAN = Field("median", TRIM.format, "the median bin")
KEPT = Field("kept", FLAG, "the point is an inlier, and is in the sums")


def measurement_fields(config: Config) -> tuple[Field, ...]:
    place, bits = signed(config.coord_bits + 1), widths_of(config).level_bits + 1
    return (
        Field("x", place, "pixels right of the frame's centre"),
        Field("y", place, "pixels below it"),
        Field("gx", signed(bits, config.level_frac + 1), "horizontal gradient: the right neighbour minus the left"),
        Field("gy", signed(bits, config.level_frac + 1), "vertical gradient: the lower neighbour minus the upper"),
        Field("residual", signed(bits, config.level_frac), "target minus template"),
        Field("used", FLAG, "the point takes part"),
    )


def ports(config: Config) -> Ports:
    measurements = Stream(
        "measurements",
        "a list of points",
        measurement_fields(config),
        may_be_empty=True,
        shape=common.point_list(config),
    )
    outputs = (
        Stream("verdicts", "a list with a beat for each point", (KEPT,), may_be_empty=True, shape="measurements"),
        Stream("summary", "one beat", (MEDIAN, common.point_count(config)), shape=common.ONE_BEAT),
        common.sums_stream(config),
    )
    return Ports((common.scale_shift(config), TRIM), (measurements,), outputs)


def model(config: Config, job: Job, previous: Result | None) -> Result:
    measurements = common.one_list(job, "measurements")
    sums, kept, median = accumulate(measurements, job.registers["shift"], job.registers["trim"], widths_of(config))
    summary = common.as_list([[median, kept.sum()]])
    return Result({"verdicts": common.as_list(kept), "summary": summary, "sums": common.as_list(sums)})


REAL_SIZE = RealSize(list_jobs=later("real_size.lists.accumulator"))
BLOCK = Block(
    "accumulator",
    "trims outliers and sums the normal equations",
    ports,
    model,
    real_size=REAL_SIZE,
    **cases_for("accumulator"),
)
