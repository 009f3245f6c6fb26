"""The solver's ports."""

from refmodel.chip.solver import solve
from refmodel.config.settings import Config
from refmodel.config.widths import widths_of
from refmodel.fixed.formats import FLAG
from refmodel.golden.blocks import common
from refmodel.golden.blocks.stock import cases_for
from refmodel.golden.streams import Block, Field, Job, Ports, RealSize, Result, Stream


def ports(config: Config) -> Ports:
    singular = Field("singular", FLAG, "a pivot fell under the floor; the update is zero")
    update = Stream("update", "one beat", (*common.parameters(config, "d", "update"), singular), shape=common.ONE_BEAT)
    return Ports((common.scale_shift(config),), (common.sums_stream(config),), (update,))


def model(config: Config, job: Job, previous: Result | None) -> Result:
    sums = common.one_list(job, "sums").ravel()
    update, singular, _ = solve(sums, job.registers["shift"], widths_of(config))
    return Result({"update": common.as_list([[*update, singular]])})


REAL_SIZE = RealSize(whole_job="solved")
BLOCK = Block(
    "solver", "solves the normal equations for an update", ports, model, real_size=REAL_SIZE, **cases_for("solver")
)
