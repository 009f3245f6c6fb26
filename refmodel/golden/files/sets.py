"""Whole vector sets: making, writing and checking them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from refmodel.config.settings import Config
from refmodel.errors import InputError, PluginError
from refmodel.fixed.homography import Size
from refmodel.golden.capture.video import video_cases
from refmodel.golden.catalog import block_named, known_blocks
from refmodel.golden.expected import Golden, answer
from refmodel.golden.files.manifest import Uniformity
from refmodel.golden.files.stored import case_bytes, case_folders, read_case, write_case
from refmodel.golden.mismatch import compare
from refmodel.golden.real_size.suite import real_size_case, real_size_names
from refmodel.golden.size_limit import refuse_volume
from refmodel.golden.streams import Block
from refmodel.golden.suite import DEFAULT_COUNT, DEFAULT_SEED, made_cases, random_case, surveyed
from refmodel.outputs import output_folder, published_together
from refmodel.progress import quietly
from refmodel.video.clip import Clip
from refmodel.video.scene import scene_clip

DEFAULT_FRAMES = slice(0, 3)
SMALL_SIZE = (64, 48)
# The least text that a pixel of a frame leads to, for refusing a clip before it is read.
_BYTES_A_PIXEL = {"decimator": 4, "selector": 4, "gme": 8, "blender": 8, "stitcher": 8}


@dataclass
class BlockSet:
    """One block's cases, and for each of its coverage bins the cases that reach it."""

    block: str
    cases: list[Golden] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    hex_bytes: int = 0
    reached: dict[str, list[str]] = field(default_factory=dict)

    def count(self, case: str, hex_bytes: int, reached: dict[str, bool]) -> None:
        self.names.append(case)
        self.hex_bytes += hex_bytes
        for name, found in reached.items():
            self.reached.setdefault(name, []).extend([case] if found else [])

    @property
    def missed(self) -> list[str]:
        return [name for name, cases in self.reached.items() if not cases]


def small_scene(config: Config, frames: slice = DEFAULT_FRAMES, size: Size = SMALL_SIZE) -> Clip:
    """The built-in scene at `size`, or as near to that as the border and the longest side allow."""
    width, height = (min(side + 2 * max(config.border - 8, 0), config.max_side) for side in size)
    return scene_clip(width, height, bits=config.pixel_bits).part(frames)


def scene_cases(block: Block, config: Config, size: Size = SMALL_SIZE) -> list[Golden]:
    with quietly():
        captured = video_cases(small_scene(config, size=size), config, [block.name])
    return [answer(block, config, case) for case in captured[block.name]]


def all_cases(block: Block, config: Config, seed: int = DEFAULT_SEED, count: int = DEFAULT_COUNT) -> Iterator[Golden]:
    """What `refmodel vectors` writes when it is given no video, with the bulky cases last."""
    bulky = []
    for golden in made_cases(block, config, seed, count):
        if golden.case.bulky:
            bulky.append(golden)
        else:
            yield golden
    yield from scene_cases(block, config)
    yield from bulky


def _refuse_early(blocks: Sequence[Block], config: Config, clip: Clip, seed: int, count: int) -> None:
    pixels = clip.width * clip.height * (clip.expected_frames or 1)
    refuse_volume(pixels * sum(_BYTES_A_PIXEL.get(block.name, 1) for block in blocks))
    if count > (tried := 8):
        sizes = (case_bytes(random_case(block, config, seed, number)) for block in blocks for number in range(tried))
        refuse_volume(sum(sizes) * count // tried)


def make_sets(
    block_names: Sequence[str], config: Config, clip: Clip, seed: int, count: int, *, real_size: bool = False
) -> list[BlockSet]:
    blocks = [block_named(block_name) for block_name in block_names]
    _refuse_early(blocks, config, clip, seed, count)
    captured, sets = video_cases(clip, config, block_names), [BlockSet(block_name) for block_name in block_names]
    for block, made in zip(blocks, sets, strict=True):
        others = (golden.case for golden in made_cases(block, config, seed, count))
        large = (real_size_case(block, config, name) for name in real_size_names(block, config) if real_size)
        for case in chain(others, captured.pop(block.name), large):
            golden, reached = surveyed(block, config, case)
            made.count(golden.case.name, golden.hex_bytes, reached)
            made.cases.append(golden)
            refuse_volume(sum(each.hex_bytes for each in sets))
    return sets


def write_sets(root: Path, sets: Iterable[BlockSet], inputs: Sequence[Path] = ()) -> None:
    """The blocks' folders are replaced, all or none, and no other is touched."""
    with published_together():
        for made in sets:
            with output_folder(root / made.block, "vectors", inputs=inputs) as staging:
                for golden in made.cases:
                    write_case(staging / golden.case.name, golden)


def _recomputed(folder: Path, config: Config | None) -> tuple[Golden, dict[str, bool]]:
    stored = read_case(folder, config)
    if (parent := folder.resolve().parent.name) in known_blocks() and parent != stored.block.name:
        raise InputError(f"{folder} is a case for {stored.block.name}, not {parent}: move it")
    try:
        golden, reached = surveyed(stored.block, stored.config, stored.case)
    except InputError as error:
        raise type(error)(f"{folder}: {error}") from None
    for name, table in golden.tables.items():
        if not table.is_stimulus and (found := compare(golden, name, stored.words(name))):
            raise InputError(f"{folder / table.file} is not what the model computes from the inputs\n{found.report}")
    return golden, reached


def check_sets(root: Path, block_names: Sequence[str], config: Config | None) -> tuple[list[BlockSet], list[str]]:
    """The cases whose hashes hold and whose outputs the model reproduces, and what is wrong with the others."""
    sets: dict[str, BlockSet] = {}
    problems, uniformity = [], Uniformity()
    for folder in [found for block in block_names for found in case_folders(root, block)] or case_folders(root):
        try:
            golden, reached = _recomputed(folder, config)
            uniformity.require(folder, golden.config)
        except PluginError:
            raise
        except InputError as error:
            problems.append(str(error))
        else:
            sets.setdefault(golden.block.name, BlockSet(golden.block.name)).count(
                golden.case.name, golden.hex_bytes, reached
            )
    return [sets[block] for block in known_blocks() if block in sets], problems
