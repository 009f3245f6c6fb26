"""On a first run, a second process compiles the later passes' kernels while this one compiles the first pass's.

numba compiles one function at a time in a process. The two meet in the kernel cache, and no result depends on it.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np

from refmodel.config.settings import Config
from refmodel.config.widths import widths_of
from refmodel.fixed.homography import IDENTITY
from refmodel.jit.kernel import on_first_compilation
from refmodel.sprites.diagnosis import Diagnosis
from refmodel.sprites.host.partition.planner import plan
from refmodel.sprites.passes import Tracked, datapath_for, second_pass, third_pass
from refmodel.sprites.psnr import psnr
from refmodel.sprites.result import Note, lost_step
from refmodel.sprites.spool import Spool
from refmodel.sprites.tracking.gating import no_flags
from refmodel.threads import THREADS
from refmodel.video.memory import MemoryClip

_SIDE = 32


@contextmanager
def compiling_ahead(config: Config, *, floating: bool = False) -> Iterator[None]:
    """If any kernel has to be compiled within the block, the second process starts. It ends with the block."""
    kind = "float" if floating else "default" if widths_of(config) is widths_of(Config()) else "other"
    with ExitStack() as stack:

        def start() -> None:
            command, quiet = [sys.executable, "-P", "-m", __name__, kind], subprocess.DEVNULL
            with suppress(OSError):
                helper = stack.enter_context(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))
                stack.callback(helper.kill)

        if THREADS > 1:
            stack.enter_context(on_first_compilation(start))
        yield


def _use_the_later_kernels(kind: str) -> None:
    """Those that a run needs last come first, so that the two processes meet in the middle."""
    config = Config(cell_frac=Config.cell_frac - 1) if kind == "other" else Config()  # all other widths share kernels
    luma, datapath = np.full((_SIDE, _SIDE), 100, np.uint16), datapath_for(config, floating=kind == "float")
    clip, steps = MemoryClip.of([luma]), Spool([lost_step(no_flags(luma), "mixed")])
    tracked = Tracked(clip, steps, plan(steps, (_SIDE, _SIDE), datapath.config))
    for rebuilt in third_pass(clip, datapath, second_pass(tracked, datapath)):
        for left_out in (None, luma == 0):
            psnr(rebuilt.source.y, rebuilt.background.y, clip.bits, left_out)
        Diagnosis(clip, datapath.config).add(Note.of(steps[0]), rebuilt.source, rebuilt.background)
    picture = datapath.smooth(luma)
    datapath.gate(picture, *datapath.compensate(picture, IDENTITY))


if __name__ == "__main__":
    _use_the_later_kernels(sys.argv[1])
