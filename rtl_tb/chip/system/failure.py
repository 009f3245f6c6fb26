"""A job that the chip got wrong, as a report and as cases that `refmodel cosim` can run again."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path

from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.golden.capture.inner_jobs import inside_gme, inside_stitcher
from refmodel.golden.case import Case
from refmodel.golden.catalog import block_named
from refmodel.golden.expected import Golden, answer
from refmodel.golden.files.stored import write_case
from refmodel.golden.mismatch import compare
from refmodel.golden.streams import Job
from refmodel.system.datapath import WrongJob


def _inner_jobs(golden: Golden) -> dict[str, list[Job]]:
    """Those of the blocks inside gme or the stitcher."""
    (job,), (result,), jobs = golden.case.jobs, golden.results, defaultdict(list)
    inner: Iterator[tuple[str, Job]] = iter(())
    if golden.block.name == "gme":
        inner = inside_gme(golden.config, job, result)
    elif golden.block.name == "stitcher":
        inner = inside_stitcher(golden.config, job, job.memories["cell"])
    for block, each in inner:
        jobs[block].append(each)
    return jobs


def _differences(golden: Golden, wrong: WrongJob) -> Iterator[str]:
    for name, got in wrong.got.items():
        try:
            found = compare(golden, name, golden.tables[name].encode(got))
        except InputError as error:
            yield f"`{name}` holds what its port cannot carry: {error}"
        else:
            if found:
                yield found.report


def save_failure(
    wrong: WrongJob, config: Config, first_frame: int, replaced: Collection[str], root: Path
) -> tuple[str, list[str]]:
    """Writes the job's case under `root`, and those of the user's blocks in it. Returns a report, and the blocks."""
    frame = first_frame + wrong.stage.frame
    name, source = f"{wrong.stage.name}_{frame}", dict[str, object](kind="video", frames=f"{frame}:{frame + 1}")

    def saved(block: str, jobs: list[Job]) -> Golden:
        golden = answer(block_named(block), config, Case(name, "what the chip got wrong", jobs, source=source))
        write_case(root / block / name, golden)
        return golden

    golden = saved(wrong.block, [wrong.job])
    suspects = [saved(block, jobs).block.name for block, jobs in _inner_jobs(golden).items() if block in replaced]
    inside = f", which holds your {' and '.join(suspects)}," if suspects else ""
    title = f"The chip's {wrong.block}{inside} differs from the model in frame {frame}, in the {wrong.stage.name} pass"
    lines = [f"{title}: {wrong.fault}" if wrong.fault else f"{title}.", *_differences(golden, wrong)]
    return "\n".join(lines), [*suspects, wrong.block]
