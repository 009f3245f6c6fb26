"""The optimal and the fast partition of a clip with one shot: python benchmarks/partition.py VIDEO [LAST]

Frames count from 1, as in the papers. A time is the least of 20 runs.
With LAST, it also measures one sprite of frames 1 to LAST on reference 1.
"""

import sys
from functools import partial
from itertools import accumulate, product
from timeit import repeat

import numpy as np

from refmodel.config.settings import Config
from refmodel.sprites.host.partition.area import measure_range
from refmodel.sprites.host.partition.fast import accumulated_motion, scaling_points, translation_points
from refmodel.sprites.host.partition.parts import limits_for, plan_sprites
from refmodel.sprites.passes import datapath_for, first_pass
from refmodel.video.readers import open_clip


def main(video: str, last: str | None = None) -> None:
    clip = open_clip(video)
    steps = first_pass(clip, datapath_for(Config())).steps
    to_first = np.array(list(accumulate((step.motion.inverse().to_floats() for step in steps), np.matmul)))
    limits = limits_for(clip.width, clip.height, Config(magnify=False))
    if last:
        area, _ = measure_range(to_first, 0, min(int(last), len(to_first)), 0, limits, np.inf)
        print(f"one sprite, magnify=False: 1-{last} (1); area {area:,.0f}")
    x, y, scale = accumulated_motion(to_first, limits)
    for name, points in ("x", translation_points(x)), ("y", translation_points(y)), ("scale", scaling_points(scale)):
        print(f"feasible points from {name}:", *(point + 1 for point in points))
    for magnify, partition in product((True, False), ("optimal", "fast")):
        search = partial(plan_sprites, to_first, clip.width, clip.height, Config(partition=partition, magnify=magnify))
        parts, seconds = search(), min(repeat(search, number=1, repeat=20))
        ranges = ", ".join(f"{part.first + 1}-{part.stop} ({part.reference + 1})" for part in parts)
        area = sum(part.area for part in parts)
        print(f"{partition}, magnify={magnify}: {ranges}; area {area:,.0f}; {1000 * seconds:.2f} ms")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
