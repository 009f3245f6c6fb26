"""Memory and temporary files against a clip's length, on Linux: python benchmarks/live.py [PART ...] [--video FILE]"""

import os
import re
import subprocess
import time
from contextlib import suppress
from itertools import cycle, islice
from pathlib import Path

from timing import REFMODEL, process, run_parts

from refmodel.video.readers import open_clip
from refmodel.video.y4m import Y4mWriter

LENGTHS = 300, 3000


def _temporary_bytes(pid: int, folder: Path) -> int:
    """Named files, and open ones whose names are gone."""
    held = (link for link in Path(f"/proc/{pid}/fd").iterdir() if link.readlink().is_relative_to(folder))
    return sum(file.stat().st_size for file in (*held, *folder.rglob("*")))


def _watched(words: tuple[object, ...], piped: Path | None, folder: Path) -> tuple[float, float]:
    """The most memory and the most temporary files that a command held, in MB."""
    memory = files = 0
    with subprocess.Popen(["cat", piped or os.devnull], stdout=subprocess.PIPE) as source:
        command, quiet, environment = [*REFMODEL, *map(str, words)], subprocess.DEVNULL, {"TMPDIR": str(folder)}
        run = subprocess.Popen(command, stdin=source.stdout, stdout=quiet, stderr=quiet, env=os.environ | environment)
        while run.poll() is None:
            with suppress(OSError, IndexError):  # it may end, or close a file, at any moment
                memory = int(re.findall(r"VmHWM:\s+(\d+)", Path(f"/proc/{run.pid}/status").read_text())[0])
                files = max(files, _temporary_bytes(run.pid, folder))
            time.sleep(0.02)
    if run.returncode:
        raise SystemExit(f"{' '.join(command)} failed")
    return memory / 1e3, files / 1e6


def length(video: Path, scratch: Path) -> None:
    """One view: the clip's first ten frames, played forwards and backwards."""
    clip, folder = open_clip(video, frames=slice(10)), scratch / "tmp"
    frames, files = list(clip.frames()), [scratch / f"{count}.y4m" for count in LENGTHS]
    for count, file in zip(LENGTHS, files, strict=True):
        with Y4mWriter(file, clip) as writer:
            for frame in islice(cycle(frames + frames[-2:0:-1]), count):
                writer.write(frame)
    folder.mkdir()
    sprite = "--no-report", "-o", scratch / "out"
    for name, options in (("motion", ()), ("sprite", ("--config=live", *sprite))):
        process(*REFMODEL, name, files[0], *options)  # compiles the kernels
        for source in ("pipe", "file"):
            runs = [
                _watched(
                    (name, "-" if source == "pipe" else file, *options), file if source == "pipe" else None, folder
                )
                for file in files
            ]
            figures = (
                f"{count} frames {run[0]:.0f} MB, {run[1]:.1f} MB of files"
                for count, run in zip(LENGTHS, runs, strict=True)
            )
            print(f"{name} from a {source}: {'; '.join(figures)}; ratio {runs[1][0] / runs[0][0]:.2f}", flush=True)


def refining(video: Path, scratch: Path) -> None:
    for passes in (1, 0, 1, 8):  # the first compiles the kernels
        _, peak = process(*REFMODEL, "sprite", video, f"--set=refine={passes}", "--no-report", "-o", scratch)
        print(f"refine={passes}: {peak:.0f} MB", flush=True)


if __name__ == "__main__":
    run_parts(__doc__, length, refining)
