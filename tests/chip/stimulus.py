"""A block's corner and random jobs, with what its model makes of them."""

import numpy as np

from refmodel.golden import suite
from refmodel.golden.catalog import block_named
from refmodel.golden.expected import run_job


def output_of(block_name, config, job):
    """The block's one output stream, as [line, beat, field]."""
    (stream,) = run_job(block_named(block_name), config, job, None).outputs.values()
    return stream


def jobs_and_outputs(block_name, config, bulky=False):
    for golden in suite.made_cases(block_named(block_name), config, count=4):
        if bulky or not golden.case.bulky:
            for job, result in zip(golden.case.jobs, golden.results, strict=True):
                (stream,) = result.outputs.values()
                yield job, stream


def missed_bins(block, config, *, bulky=True):
    """The coverage bins that no corner case reaches."""
    cases = (golden for golden in suite.corner_cases(block, config) if bulky or not golden.case.bulky)
    reached = [suite.coverage_bins(golden) for golden in cases]
    return [name for name in reached[0] if not any(case[name] for case in reached)]


def plane(job):
    """The job's one input stream, of one field."""
    (stream,) = job.inputs.values()
    return np.squeeze(stream, -1)
