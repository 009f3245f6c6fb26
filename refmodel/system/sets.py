"""The chip's whole set of system vectors: making, writing and checking it, and what its cases reach."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.golden.catalog import CHIP
from refmodel.golden.files.manifest import Uniformity
from refmodel.golden.files.sets import BlockSet, small_scene
from refmodel.golden.files.stored import case_folders
from refmodel.golden.suite import DEFAULT_COUNT, DEFAULT_SEED
from refmodel.outputs import output_folder
from refmodel.progress import quietly
from refmodel.system.case import SystemCase
from refmodel.system.cases import made_cases, video_case
from refmodel.system.files import read_case, require_reproduced, write_case
from refmodel.system.registers import STATUS_FIELDS, JobCode, register_map
from refmodel.system.script import Action
from refmodel.video.clip import Clip

_SCENE = (40, 32)  # cocotb's bus models run only thousands of clocks a second
_ERRORS = ("illegal", "read_error", "write_error")


def all_cases(
    config: Config, clip: Clip | None = None, seed: int = DEFAULT_SEED, count: int = DEFAULT_COUNT
) -> Iterator[SystemCase]:
    """With no clip, the video case is two small frames of the built-in scene."""
    yield from made_cases(config, seed, count)
    with quietly():
        video = video_case(config, clip or small_scene(config, slice(0, 2), _SCENE))
    yield video


def _coverage_bins(case: SystemCase) -> dict[str, bool]:
    registers, job, ended = register_map(case.config), 0, set[tuple[int, int]]()
    for step in case.steps:
        if step.starts_job(case.config):
            job = step.word
        elif step.action in (Action.READ, Action.POLL) and step.offset == registers["status"].offset:
            ended.add((job, step.word))
    bins = {f"job {code.name}": (code, STATUS_FIELDS["done"].mask) in ended for code in JobCode}
    bins |= {f"status {name.upper()}": any(word & STATUS_FIELDS[name].mask for _, word in ended) for name in _ERRORS}
    return bins | {"a refused access": any(step.refused for step in case.steps)}


def survey(cases: Iterable[SystemCase]) -> BlockSet:
    found = BlockSet(CHIP)
    for case in cases:
        found.count(case.name, case.hex_bytes, _coverage_bins(case))
    return found


def write_set(root: Path, cases: Iterable[SystemCase], inputs: Sequence[Path] = ()) -> None:
    with output_folder(root / CHIP, "vectors", inputs=inputs) as staging:
        for case in cases:
            write_case(staging / case.name, case)


def check_set(root: Path, config: Config | None) -> tuple[BlockSet, list[str]]:
    """The cases whose hashes hold and which the model reproduces, and what is wrong with the others."""
    sound, problems, uniformity = [], [], Uniformity()
    for folder in case_folders(root, CHIP):
        try:
            case = read_case(folder, config)
            require_reproduced(case, folder)
            uniformity.require(folder, case.config)
        except InputError as error:
            problems.append(str(error))
        else:
            sound.append(case)
    return survey(sound), problems
