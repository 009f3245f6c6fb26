"""gmc's corner cases, random jobs and coverage bins. They are the same for every configuration."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from refmodel.chip.gmc import (
    FINEST,
    MACROBLOCK,
    MAX_POINTS,
    MAX_SIDE,
    MAX_TRAJECTORY,
    SAMPLE_BITS,
    Trajectory,
    Warp,
    coded_size,
    plane_positions,
)
from refmodel.config.settings import Config
from refmodel.fixed.homography import Size
from refmodel.golden.blocks.gmc import job_of, warp_of
from refmodel.golden.case import Case
from refmodel.golden.cases.rasters import extremes, noise
from refmodel.golden.streams import Job, Result

Generator = np.random.Generator
_ONE_BLOCK, _FAR = (MACROBLOCK, MACROBLOCK), MAX_TRAJECTORY
_ACCURACIES = range(FINEST + 1)


def noisy_job(rng: Generator, warp: Warp, *, full_scale: bool = False) -> Job:
    """The fields of the points that the warp lacks hold noise too."""
    width, height = coded_size(warp.size)
    job = job_of((extremes if full_scale else noise)(rng, SAMPLE_BITS, width, 3 * height // 2), warp)
    unused = job.inputs["start"][0, 0, 2 * len(warp.trajectory) : 2 * MAX_POINTS]
    unused[:] = rng.integers(-_FAR, _FAR + 1, len(unused))
    return job


def _point_counts() -> list[Warp]:
    trajectory = ((3, -2), (-5, 4), (2, 7))
    return [Warp((23, 13), trajectory[:points]) for points in range(MAX_POINTS + 1)]


def _ties() -> list[Warp]:
    """Along an edge of 16, half a pixel moves each sample by 1/32, so positions meet each accuracy's ties."""
    trajectory = ((1, -1), (2, -1), (1, -2))
    return [Warp(_ONE_BLOCK, trajectory, accuracy, control) for accuracy, control in product(_ACCURACIES, (0, 1))]


def _single_point() -> list[Warp]:
    shifts = ((3, -1), (1, -3), (2, -2), (-5, 7))
    return [
        *(Warp(_ONE_BLOCK, (shift,), 0) for shift in shifts),
        *(Warp(_ONE_BLOCK, ((3, -1),), accuracy, 1) for accuracy in _ACCURACIES[1:]),
        *(Warp(_ONE_BLOCK, ((3, -1), *[(0, 0)] * more), 0) for more in (1, 2)),
    ]


def _edges() -> list[Warp]:
    return [
        Warp(_ONE_BLOCK, ((-5, -5), (21, 1), (-1, 21))),
        Warp(_ONE_BLOCK, ((-70, 3), (1, 1), (1, 1))),
        Warp(_ONE_BLOCK, ((3, 70), (1, 1), (1, 1))),
    ]


def _hidden_samples() -> list[Warp]:
    return [Warp((17, 18), ((9, 7), (1, -1), (2, 3))), Warp((21, 3), ((13, 11),)), Warp((5, 31), ((9, 5), (1, 1)))]


def _virtual_points() -> list[Warp]:
    sizes = ((1, 2), (2, 3), (3, 1), (9, 15), (33, 7), (7, 33))
    return [Warp((w, h), ((1, 2), (-(w // 2), 1 + w // 5), (1 + h // 7, -(h // 3)))) for w, h in sizes]


def _furthest() -> list[Warp]:
    """Each sum is as large as it can be, or cancels so that a few samples land inside."""
    return [
        Warp((1, 1), ((_FAR, -_FAR),) * 3),
        Warp((1, 1), ((-_FAR, _FAR), (_FAR, -_FAR), (_FAR, -_FAR))),
        Warp((1, 1), ((1, 3), (_FAR, -_FAR), (-_FAR, _FAR))),
        Warp((9, 9), ((_FAR, -_FAR), (-_FAR, _FAR), (-_FAR, _FAR))),
        Warp((1, 5), ((-_FAR, -_FAR), (_FAR, _FAR)), 1),
        Warp(_ONE_BLOCK, ((_FAR, -_FAR),), 0),
    ]


def _strides() -> list[Warp]:
    """Mirrored, turned by a right angle, shrunk and magnified."""
    trajectories: tuple[Trajectory, ...] = (
        ((61, 29), (-127, 1), (0, -61)),
        ((45, 1), (-64, 63)),
        ((-3, 1), (131, 3), (1, 5)),
        ((21, 9), (-53, 1), (1, -27)),
    )
    return [Warp((32, 16), trajectory) for trajectory in trajectories]


def _longest(*, down: bool) -> list[Warp]:
    """Every length of a virtual edge, and the longest edge both mirrored and as far away as it can go."""
    warps = []
    for side in (*((1 << n) + 1 for n in range(6, 13)), MAX_SIDE):
        along = (-side // 3, 11)
        size, rest = ((3, side), ((1, -1), along[::-1])) if down else ((side, 3), (along, (-1, 1)))
        warps.append(Warp(size, ((3, 3), *rest)))
    if down:
        return [*warps, Warp((1, MAX_SIDE), ((_FAR, _FAR), (_FAR, _FAR)))]
    return [*warps, Warp((MAX_SIDE, 1), ((_FAR, 1), (-_FAR, 23), (-3, 0))), Warp((MAX_SIDE, 1), ((5, 1), (_FAR, 9)))]


def corner_cases(config: Config) -> Iterator[Case]:
    rng = np.random.default_rng(1)
    for name, catches, warps in (
        ("point_counts", "a point used though the layer lacks it; two points turned the wrong way", _point_counts()),
        ("ties", "a position or a sample rounded the wrong way, or at the wrong accuracy", _ties()),
        ("single_point", "chroma that misses the rule for one point, or follows it with more", _single_point()),
        ("edges", "an edge not repeated; a sample taken from the next plane", _edges()),
        ("hidden_samples", "the visible edge repeated, in place of the last macroblock's", _hidden_samples()),
        ("virtual_points", "a slope that is exact, or rounded from the coded size", _virtual_points()),
        ("furthest", "a step or a position that wraps", _furthest()),
        ("strides", "a fetch that expects a scan to the right, a sample at a time", _strides()),
    ):
        yield Case(name, catches, [noisy_job(rng, warp) for warp in warps])
    overshoots = [noisy_job(rng, warp, full_scale=True) for warp in _ties()[-2:]]
    yield Case("full_scale", "a weight or a sum that loses its top bit", overshoots)
    for name, down in (("longest_across", False), ("longest_down", True)):
        jobs = [noisy_job(rng, warp) for warp in _longest(down=down)]
        yield Case(name, "a size, a step or a position that loses its top bits", jobs, bulky=True)


def random_warp(rng: Generator, size: Size, points: int, accuracy: int) -> Warp:
    spread = int(rng.choice([2, 8, 2 * max(size)]))
    trajectory = tuple((du, dv) for du, dv in rng.integers(-spread, spread + 1, (points, 2)).tolist())
    return Warp(size, trajectory, accuracy, int(rng.integers(2)))


def random_jobs(config: Config, rng: Generator) -> list[Job]:
    jobs = []
    for _ in range(3):
        width, height, accuracy = rng.integers([1, 1, 0], [33, 25, FINEST + 1]).tolist()
        points = int(rng.choice([0, 1, 2, 2, 3, 3, 3]))
        jobs.append(noisy_job(rng, random_warp(rng, (width, height), points, accuracy)))
    return jobs


def frame_jobs(config: Config, rng: Generator, size: Size) -> list[Job]:
    """A slight turn and zoom."""
    small = min(size) // 19
    return [noisy_job(rng, Warp(size, ((7, -5), (-size[0] // 49, small), (-small, size[1] // 43))))]


def coverage_bins(config: Config, job: Job, result: Result) -> dict[str, bool]:
    warp, samples = warp_of(job), result.outputs["prediction"]
    s, points, coded = 2 << warp.accuracy, len(warp.trajectory), np.array(coded_size(warp.size))
    at = plane_positions(warp, chroma=False)
    before, after = at.min((0, 1)) < 0, at.max((0, 1)) > s * (coded - 1)
    hidden = (at >= s * np.array(warp.size)) & (at <= s * (coded - 1))
    three_quarters = points == 1 and warp.accuracy == 0 and any(d % 4 == 3 for d in warp.trajectory[0])
    reached = {
        **{f"{count} points": points == count for count in range(MAX_POINTS + 1)},
        **{f"1/{2 << accuracy} sample": warp.accuracy == accuracy for accuracy in _ACCURACIES},
        **{f"rounding control {value}": warp.rounding_control == value for value in (0, 1)},
        "left edge repeated": before[0],
        "top edge repeated": before[1],
        "right edge repeated": after[0],
        "bottom edge repeated": after[1],
        "hidden samples shown": hidden[: warp.size[1], : warp.size[0]].any(),
        "one point, with chroma at three quarters": three_quarters,
        "scan to the left": at[0, 1, 0] < at[0, 0, 0],
        "longest trajectory": any(abs(d) == MAX_TRAJECTORY for point in warp.trajectory for d in point),
        "full scale": samples.max() == (1 << SAMPLE_BITS) - 1,
    }
    return {name: bool(found) for name, found in reached.items()}
