"""A block with two inputs and a register: a cross-fade between two pictures."""

from refmodel.api import Block, Field, Plugin, Ports, Result, Stream, ranged, unsigned


def ports(config):
    pixel = [Field("pixel", unsigned(config.pixel_bits))]
    return Ports(
        registers=[ranged("weight", 0, 16, "sixteenths of the second picture")],
        inputs=[Stream("first", "a picture", pixel), Stream("second", "another", pixel, shape="first")],
        outputs=[Stream("faded", "their mix, rounded half up", pixel, shape="first")],
    )


def model(config, job, previous):
    weight = job.registers["weight"]
    return Result({"faded": ((16 - weight) * job.inputs["first"] + weight * job.inputs["second"] + 8) >> 4})


PLUGIN = Plugin(blocks=[Block("fade", "mixes two pictures", ports, model)])
