"""The composer's ports."""

from refmodel.chip.composer import compose
from refmodel.config.settings import Config
from refmodel.config.widths import PARAMS, widths_of
from refmodel.fixed.formats import FLAG
from refmodel.golden.blocks import common
from refmodel.golden.blocks.stock import cases_for
from refmodel.golden.streams import Block, Field, Job, Ports, Result, Stream


def ports(config: Config) -> Ports:
    params = common.parameters(config)
    operands = Stream(
        "operands", "one beat", (*params, *common.parameters(config, "d", "update")), shape=common.ONE_BEAT
    )
    diverged = Field("diverged", FLAG, "the update was refused; the parameters are the input's")
    return Ports((), (operands,), (Stream("composed", "one beat", (*params, diverged), shape=common.ONE_BEAT),))


def model(config: Config, job: Job, previous: Result | None) -> Result:
    operands = common.one_list(job, "operands")[0]
    params, diverged = compose(operands[:PARAMS], operands[PARAMS:], widths_of(config))
    return Result({"composed": common.as_list([[*params, diverged]])})


BLOCK = Block("composer", "applies an update to the parameters", ports, model, **cases_for("composer"))
