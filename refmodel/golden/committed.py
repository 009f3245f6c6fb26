"""The set in vectors/. `python -m refmodel.golden.committed` writes it again."""

import shutil
import sys
from dataclasses import replace
from pathlib import Path

from refmodel.config.settings import Config
from refmodel.golden.catalog import BLOCK_NAMES, block_named
from refmodel.golden.expected import Golden, answer
from refmodel.golden.files.contents import MANIFEST
from refmodel.golden.files.sets import SMALL_SIZE, scene_cases
from refmodel.golden.files.stored import case_bytes, write_case
from refmodel.golden.streams import Block, Job
from refmodel.golden.suite import made_cases

MOST_BYTES = 400_000  # of one block's files
_SIZES = (SMALL_SIZE, (56, 40), (48, 40), (40, 32))


def _cropped(golden: Golden) -> Golden:
    """A stitcher's case, with its cell memory cut down to the part that its windows cover."""
    jobs = golden.case.jobs
    left, top = (min(job.registers[edge] for job in jobs) for edge in ("left", "top"))
    right = max(job.registers["left"] + job.registers["window_width"] for job in jobs)
    bottom = max(job.registers["top"] + job.registers["window_height"] for job in jobs)
    moved = []
    for job in jobs:
        corner = {"left": job.registers["left"] - left, "top": job.registers["top"] - top}
        cells = {name: words[:, top:bottom, left:right] for name, words in job.memories.items() if name == "cell"}
        moved.append(Job(job.registers | corner, job.inputs, job.memories | cells))
    return answer(golden.block, golden.config, replace(golden.case, jobs=moved))


def committed_cases(block: Block, config: Config) -> list[Golden]:
    """The cases that are not bulky, and video cases on the largest frames that the limit leaves room for."""
    cases = [golden for golden in made_cases(block, config) if not golden.case.bulky]
    room = MOST_BYTES - sum(map(case_bytes, cases))
    for size in _SIZES:
        video = [
            _cropped(golden) if block.name == "stitcher" else golden for golden in scene_cases(block, config, size)
        ]
        if sum(map(case_bytes, video)) > room:
            video = [golden for golden in video if golden.case.name != "video_registration"]
        if sum(map(case_bytes, video)) <= room:
            break
    return cases + video


def write_committed(root: Path, block: str) -> None:
    cases = committed_cases(block_named(block), Config())
    for manifest in (root / block).glob(f"*/{MANIFEST}"):
        shutil.rmtree(manifest.parent)
    for golden in cases:
        write_case(root / block / golden.case.name, golden)


if __name__ == "__main__":
    for name in sys.argv[1:] or BLOCK_NAMES:
        write_committed(Path(__file__).parents[2] / "vectors", block_named(name).name)
