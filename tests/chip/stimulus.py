"""A block's corner and random jobs, with what its model makes of them."""

import numpy as np

from refmodel.golden import suite
from refmodel.golden.catalog import block_named


def output_of(stem, config, job):
    """The block's one output stream, as [line, beat, field]."""
    (stream,) = block_named(stem).model(config, job, None).outputs.values()
    return stream


def jobs_and_outputs(stem, config, bulky=False):
    for golden in suite.made_cases(block_named(stem), config, count=4):
        if bulky or not golden.case.bulky:
            for job, result in zip(golden.case.jobs, golden.results, strict=True):
                (stream,) = result.outputs.values()
                yield job, stream


def situations_missed(stem, config):
    tables = [suite.situations(golden) for golden in suite.corner_cases(block_named(stem), config)]
    return [name for name in tables[0] if not any(table[name] for table in tables)]


def plane(job):
    """The job's one input stream, of one field."""
    (stream,) = job.inputs.values()
    return np.squeeze(stream, -1)
