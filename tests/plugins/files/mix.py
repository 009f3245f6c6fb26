"""Two inputs, a signed register, a setting, and every optional part of a declaration."""

import numpy as np

from refmodel.api import Block, Case, Field, Job, Plugin, Ports, Result, Setting, Stream, ranged, signed


def ports(config):
    sample = [Field("value", signed(config.mix_bits, 2))]
    return Ports(
        [Field("gain", signed(5, 4), "how much of b is added"), ranged("low", -3, 3), ranged("high", -3, 3)],
        [Stream("a", "samples", sample), Stream("b", "others", sample, shape="a")],
        [Stream("sums", "a + gain × b", [Field("value", signed(config.mix_bits + 2, 2))], shape="a")],
        requires={"low <= high": "low must not exceed high"},
    )


def model(config, job, previous):
    return Result({"sums": job.inputs["a"] + (job.registers["gain"] * job.inputs["b"] >> 4)})


def float_model(config, job, previous):
    return Result({"sums": job.inputs["a"] + job.registers["gain"] * job.inputs["b"]})


def corner_cases(config):
    ones = np.ones((2, 3, 1), np.uint8)
    yield Case("ones", "a lost bit", [Job({"gain": -1, "low": 0, "high": np.int8(0)}, {"a": ones, "b": ones})])


def coverage_bins(config, job, result):
    return {"negative": (result.outputs["sums"] < 0).any(), "never": False}


MIX = Block(
    "mix", "adds", ports, model, float_model=float_model, corner_cases=corner_cases, coverage_bins=coverage_bins
)
PLUGIN = Plugin(blocks=[MIX], settings=[Setting("mix_bits", 8, range(4, 17), "bits of a sample")])
