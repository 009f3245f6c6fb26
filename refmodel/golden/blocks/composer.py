"""The composer's ports."""

from refmodel.chip.composer import compose
from refmodel.config.settings import Config
from refmodel.config.widths import PARAMS, widths_of
from refmodel.fixed.formats import FLAG
from refmodel.golden.blocks import common
from refmodel.golden.streams import Block, Field, Job, Ports, Result, Stream


def ports(config: Config) -> Ports:
    params = common.parameters(config)
    operands = Stream("operands", "one beat", (*params, *common.parameters(config, "d", "update")))
    diverged = Field("diverged", FLAG, "the update was refused; the parameters are the input's")
    return Ports((), (operands,), (Stream("composed", "one beat", (*params, diverged)),))


def model(config: Config, job: Job, previous: Result | None) -> Result:
    operands = common.one_list(job, "operands", 1, 1)[0]
    params, diverged = compose(operands[:PARAMS], operands[PARAMS:], widths_of(config))
    return Result({"composed": common.as_list([[*params, diverged]])})


BLOCK = Block("composer", "applies an update to the parameters", ports, model)
