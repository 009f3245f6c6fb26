"""The optimal and the fast partition of a clip with one shot: python benchmarks/partition.py VIDEO

Frames count from 1, as in the papers. A time is the least of 20 runs.
"""

import sys
from functools import partial
from itertools import accumulate, product
from timeit import repeat

import numpy as np

from refmodel.config.settings import Config
from refmodel.methods.fast_partition import accumulated_motion, scaling_points, translation_points
from refmodel.sprites.partition import canvas_for, plan_sprites
from refmodel.sprites.passes import datapath_for, first_pass
from refmodel.video.readers import open_clip


def main(video: str) -> None:
    clip = open_clip(video)
    steps = first_pass(clip, datapath_for(Config())).steps
    to_first = np.array(list(accumulate((step.motion.inverse().to_floats() for step in steps), np.matmul)))
    x, y, scale = accumulated_motion(to_first, canvas_for(clip.width, clip.height, Config()))
    for name, points in ("x", translation_points(x)), ("y", translation_points(y)), ("scale", scaling_points(scale)):
        print(f"feasible points from {name}:", *(point + 1 for point in points))
    for magnify, partition in product((True, False), ("optimal", "fast")):
        search = partial(plan_sprites, to_first, clip.width, clip.height, Config(partition=partition, magnify=magnify))
        parts, seconds = search(), min(repeat(search, number=1, repeat=20))
        ranges = ", ".join(f"{part.first + 1}-{part.stop} ({part.reference + 1})" for part in parts)
        area = sum(part.area for part in parts)
        print(f"{partition}, magnify={magnify}: {ranges}; area {area:,.0f}; {1000 * seconds:.2f} ms")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
