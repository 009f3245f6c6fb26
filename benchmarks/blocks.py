"""The speed of the parts: python benchmarks/blocks.py [PART ...] [--video FILE]"""

import cProfile
import os
import pstats
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
from fxp_blender import blend_with_fxpmath
from timing import REFMODEL, best_seconds, process, run_parts

from refmodel.chip.blender import BlenderRegisters, weight_table
from refmodel.chip.datapath import ChipDatapath
from refmodel.config.settings import Config
from refmodel.config.widths import widths_of
from refmodel.golden.capture.video import video_cases
from refmodel.golden.catalog import block_named
from refmodel.golden.expected import answer
from refmodel.golden.files.stored import write_case
from refmodel.jit.fast.blender import blend_all
from refmodel.sprites.writer import write_sprites
from refmodel.threads import one_thread
from refmodel.video.readers import open_clip

CONFIG = Config()


def stages(video: Path, scratch: Path) -> None:
    """Time in each file's own code, on one thread."""
    profile, shares = cProfile.Profile(), Counter()
    with one_thread():
        write_sprites(open_clip(video, frames=slice(3)), ChipDatapath(CONFIG), scratch)
        frames = profile.runcall(write_sprites, open_clip(video), ChipDatapath(CONFIG), scratch).summary["frames"]
    for (file, _, _), (_, _, own_seconds, _, _) in pstats.Stats(profile).stats.items():
        package, name = Path(file).parts[-2:] if f"{os.sep}refmodel{os.sep}" in file else ("", "")
        shares[Path(name).stem if package == "chip" else package or "libraries"] += 1e3 * own_seconds / frames
    print("ms a frame:", ", ".join(f"{name} {share:.2f}" for name, share in shares.most_common() if share >= 0.05))


def blender(video: Path, scratch: Path) -> None:
    (case,) = video_cases(open_clip(video, frames=slice(3)), CONFIG, ["blender"])["blender"]
    beats = case.jobs[-1].inputs["pixels"]
    pixels, cells = np.split(np.ascontiguousarray(beats.reshape(-1, beats.shape[-1]).T, np.uint16), [4])
    w, regs, ours = widths_of(CONFIG), BlenderRegisters(CONFIG.threshold, CONFIG.count_limit), cells.copy()

    def model() -> None:
        ours[:] = cells
        blend_all(ours, pixels, regs, weight_table(w), w)

    seconds, slow = best_seconds(model), best_seconds(lambda: blend_with_fxpmath(cells, pixels, CONFIG))
    if not np.array_equal(ours, blend_with_fxpmath(cells, pixels, CONFIG)):
        sys.exit("the two blenders disagree")
    print(f"blender, {cells.shape[1]:,} cells: {1e3 * seconds:.3f} ms; fxpmath: {1e3 * slow:.0f} ms")
    print(f"that is {slow / seconds:,.0f} times the speed")


def vectors(video: Path, scratch: Path) -> None:
    """Packing, text, hashing and writing, for the narrowest words and for the widest."""
    block_names, folders = ("lowpass", "blender"), (scratch / str(number) for number in range(99))
    for block_name, (case, *_) in video_cases(open_clip(video, frames=slice(3)), CONFIG, block_names).items():
        golden = answer(block_named(block_name), CONFIG, case)
        words = sum(len(golden.words(name)) for name in golden.tables)
        seconds = best_seconds(lambda golden=golden: write_case(next(folders), golden))
        print(f"{block_name} vectors: {words / seconds / 1e6:.1f} million words a second")


def benches(video: Path, scratch: Path) -> None:
    process(*REFMODEL, "vectors", video, "--block=blender", "--frames=0:3", "-o", scratch)
    script = Path(__file__).with_name("bench_rates.py")
    subprocess.run([sys.executable, script, scratch / "blender" / "video"], check=True)


if __name__ == "__main__":
    run_parts(__doc__, stages, blender, vectors, benches)
