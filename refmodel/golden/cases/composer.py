"""The composer's corner cases, random jobs and coverage bins."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from refmodel.config.settings import Config
from refmodel.config.widths import PARAMS, widths_of
from refmodel.golden.blocks.common import as_list
from refmodel.golden.case import Case
from refmodel.golden.streams import Job, Result


def _job(params: ArrayLike, update: ArrayLike) -> Job:
    return Job({}, {"operands": as_list([np.concatenate([params, update])])})


def _with_last_entry(config: Config, top_rows: ArrayLike, last: int) -> Job:
    """A job whose product has this last entry, and whose first two columns are those of the parameters."""
    one = 1 << config.param_frac
    return _job(np.append(top_rows, [one, -one // 3]), [0, 0, one - last, 0, 0, 0, 0, 0])


def _ties(config: Config) -> Iterator[Job]:
    one = 1 << config.param_frac
    half = one // 2
    yield _job([half, 0, 0, 0, -half, 0, 0, 0], [1, -1, 3, 1, -1, -3, 0, 0])
    yield _job([half + 1, 0, 0, 0, 1 - half, 0, 0, 0], [1, -1, 0, 1, -1, 0, 0, 0])
    yield _job([half - 1, 0, 0, 0, -1 - half, 0, 0, 0], [1, -1, 0, 1, -1, 0, 0, 0])
    yield _job([half, half, half, -half, -half, -half, 0, 0], [1, -1, 1, 1, -1, 1, 1, -1])  # to round once, not thrice
    yield _job([half, 0, 0, 0, half, 0, half, 0], [0, 0, 1, 0, 0, 0, 0, 0])
    # A last entry just under one has a scale just over one, which is odd.
    yield _with_last_entry(config, [half, -half, 0, 3 * half, -3 * half, 0], one - 1)
    yield _with_last_entry(config, [half - 1, -half - 1, 0, half + 1, 1 - half, 0], one - 1)


def _divergence(config: Config) -> Iterator[Job]:
    one, limit = 1 << config.param_frac, 1 << (widths_of(config).param_bits - 1)
    rows = [one + 3, -one // 7, 5 * one, one // 9, one - 5, -3 * one]
    for last in (one // 2, one // 2 - 1, 2 * one - 1, 2 * one, one, 0, -one, 3 * one, 5 * one):
        yield _with_last_entry(config, rows, last)
    for d2 in (8 * one, -8 * one):  # 1 ± 64, which would wrap to one
        yield _job([*rows, 8 * one, 0], [0, 0, d2, 0, 0, 0, 0, 0])
    yield _job([-limit] * PARAMS, [-limit] * PARAMS)
    yield _job([limit - 1] * PARAMS, [-limit] * PARAMS)


def _saturation(config: Config) -> Iterator[Job]:
    one, limit = 1 << config.param_frac, 1 << (widths_of(config).param_bits - 1)
    most, least = limit - 1, -limit
    for extreme in (most, least):
        yield _job([most, most, most, least, least, least, 0, 0], [extreme] * PARAMS)
    for d0 in (0, -1, 1):
        yield _job([most, least, most, least, most, least, 0, 0], [d0, 0, 0, 0, d0, 0, 0, 0])
    yield _with_last_entry(config, [limit // 2, least // 2, 0, limit // 2 - 1, least // 2 - 1, 0], one // 2)
    yield _job([most, least, 0, least, most, 0, one, 0], [-one, 0, -one // 2, 0, -one, 0, 0, 0])  # then scaled down


def corner_cases(config: Config) -> Iterator[Case]:
    one = 1 << config.param_frac
    params = np.array([31, -3, 70, 5, 29, -110, 2, -7]) * one // 29
    singly = [_job(params, update) for update in np.eye(PARAMS + 1, PARAMS, -1, np.int64) * (one // 11)]
    yield Case("each_entry", "a transposed matrix, (I - D)M for M(I - D), or an update added", singly)
    yield Case("ties", "halves rounded away from zero or to even, or each product rounded", list(_ties(config)))
    yield Case("divergence", "a limit on the last entry off by one, or wrapped", list(_divergence(config)))
    yield Case("saturation", "an entry that wraps, before or after scaling", list(_saturation(config)))


def random_jobs(config: Config, rng: np.random.Generator) -> list[Job]:
    limit = 1 << (widths_of(config).param_bits - 1)
    shape = (16, 2, PARAMS)
    operands = rng.integers(-limit, limit, shape) >> rng.integers(0, 8, shape)
    operands[:, 1] >>= rng.integers(0, 8, (len(operands), 1))
    return [_job(params, update) for params, update in operands]


def coverage_bins(config: Config, job: Job, result: Result) -> dict[str, bool]:
    frac, limit = config.param_frac, 1 << (widths_of(config).param_bits - 1)
    one, free = 1 << frac, widths_of(config).free_params
    params, update = job.inputs["operands"][0, 0].reshape(2, PARAMS) * (np.arange(PARAMS) < free)
    matrix, delta = np.append(params, one).reshape(3, 3), np.append(update, 0).reshape(3, 3)
    totals = (matrix * one - matrix @ delta).ravel()
    entries = (totals + one // 2) >> frac
    last, applied = int(entries[PARAMS]), not result.outputs["composed"][0, 0, PARAMS]
    scaled = entries.clip(-limit, limit - 1) * (one * one // last if applied else 0)
    ties, scaled_ties = (values[values % one == one // 2] for values in (totals * applied, scaled))
    bins = {
        "zero update": not delta.any(),
        "positive tie": bool((ties > 0).any()),
        "negative tie": bool((ties < 0).any()),
        "entry saturates high": applied and bool((entries >= limit).any()),
        "entry saturates low": applied and bool((entries < -limit).any()),
    }
    if free < PARAMS:  # an affine product always ends in one, so nothing is scaled or refused
        return bins
    return bins | {
        "last entry exactly one half": last == one // 2,
        "last entry just under one half": last == one // 2 - 1,
        "last entry just under two": last == 2 * one - 1,
        "last entry exactly two": last == 2 * one,
        "last entry zero": last == 0,
        "last entry negative": last < 0,
        "last entry past its word": not -limit <= last < limit,
        "positive tie in scaling": bool((scaled_ties > 0).any()),
        "negative tie in scaling": bool((scaled_ties < 0).any()),
        "scaling saturates high": bool((scaled >= limit * one).any()),
        "scaling saturates low": bool((scaled < -(limit + 1) * one).any()),
    }
