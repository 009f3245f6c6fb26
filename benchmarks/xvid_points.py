"""Our warping points beside those of Xvid's estimator: python benchmarks/xvid_points.py VIDEO [VIDEO ...]

It needs an ffmpeg with libxvid, as Debian's is. Each frame's luma is predicted from the source's frame before, at
1/16 pixel, on the frames for which both estimators give points. A figure is the mean of the frames' PSNRs.
"""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from refmodel.chip.datapath import ChipDatapath
from refmodel.chip.gmc import Trajectory, paired
from refmodel.config.settings import Config
from refmodel.mpeg4.frames import MotionChooser, source_luma
from refmodel.mpeg4.points import NO_MOTION, prediction_psnr, rounded_trajectory
from refmodel.sprites.motion import to_previous, tracked_frames
from refmodel.video.readers import open_clip

XVID = "-c:v libxvid -gmc 1 -qscale:v 2 -g 9999 -threads 1 -fps_mode passthrough -f m4v -"
AFTER_SECONDS = 12  # bits before the points, at 30 frames a second: markers, the time, and three fields
HEADINGS = ("Frames", "No compensation", "Xvid", "Ours, rounded", "Ours", "Gain on Xvid")


def warping_mv_codes(bits: str) -> Iterator[int]:
    while True:
        if bits.startswith("111"):
            length, bits = bits.index("0") + 3, bits.partition("0")[2]
        else:
            length, bits = (0, bits[2:]) if bits.startswith("00") else (int(bits[:3], 2) - 1, bits[3:])
        code = int("0" + bits[:length], 2)
        yield code if bits[0] == "1" else code + 1 - (1 << length)
        bits = bits[length + 1 :]


def xvid_trajectories(video: str) -> Iterator[Trajectory | None]:
    stream = subprocess.check_output(["ffmpeg", "-v", "error", "-r", "30", "-i", video, *XVID.split()])
    for vop in stream.split(b"\0\0\1\xb6")[1:]:
        bits = "".join(f"{byte:08b}" for byte in vop[:32])
        codes = warping_mv_codes(bits[2:].partition("0")[2][AFTER_SECONDS:])
        yield paired([next(codes) for _ in range(6)]) if bits.startswith("11") else None


def measure(video: str) -> list[float]:
    clip, rows, before = open_clip(video), [], None
    chooser = MotionChooser(clip)
    for seen, theirs in zip(tracked_frames(clip, ChipDatapath(Config())), xvid_trajectories(video), strict=True):
        ours, luma = chooser.choose(seen.frame, seen.step), source_luma(seen.frame, clip)
        if theirs and ours.from_previous:
            rounded = rounded_trajectory(to_previous(seen.step, clip), clip.source_size)
            trajectories = (NO_MOTION, theirs, rounded, ours.trajectory)
            rows.append([prediction_psnr(before, luma, each, clip.bits) for each in trajectories])
        before = luma
    none, xvid, rounded, ours = map(fmean, zip(*rows, strict=True))
    return [len(rows), none, xvid, rounded, ours, ours - xvid]


def main(videos: list[str]) -> None:
    print("| Clip |", " | ".join(HEADINGS), "|\n|---|" + "--:|" * len(HEADINGS))
    table = []
    for video in videos:
        frames, *figures = measure(video)
        table.append(figures)
        print(f"| {Path(video).stem} | {frames} |", " | ".join(f"{figure:.2f}" for figure in figures), "|", flush=True)
    print("| mean | |", " | ".join(f"{fmean(column):.2f}" for column in zip(*table, strict=True)), "|")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(sys.argv[1:])
