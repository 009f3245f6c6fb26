"""The system vectors: what a driver does to the chip, and what it must find."""

from collections.abc import Callable, Iterator

from refmodel.config.settings import Config
from refmodel.sprites.passes import first_pass, second_pass
from refmodel.system.case import SystemCase
from refmodel.system.cases import control, jobs
from refmodel.system.cases.maker import Maker
from refmodel.system.datapath import DrivenDatapath
from refmodel.threads import one_thread
from refmodel.video.clip import Clip

_CORNERS: dict[str, tuple[Callable[[Maker], None], str]] = {
    "registers": (control.registers, "a register's width or reset value; a refused access taken; the interrupt"),
    "illegal_values": (control.illegal_values, "a job that runs, or hangs, on an illegal register"),
    "bus_errors": (control.bus_errors, "an error that is lost, that sticks, or that hangs the job"),
    "wrapping": (control.wrapping, "a rectangle that runs past the last address, or one refused that does not"),
    "aborts": (control.aborts, "an abort that is ignored, that hangs, or that spoils the next job"),
    "decimations": (jobs.decimations, "a byte or a mean in the wrong lane; a square that the edge cuts"),
    "fills": (jobs.fills, "a burst that leaves its line, or that replaces beats still wanted"),
    "camera_frames": (jobs.camera_frames, "chroma from the wrong line, beat or site; a cropped edge not repeated"),
    "filters": (jobs.filters, "a part of a beat at a line's end; a burst split wrongly; an empty list"),
    "searches": (jobs.searches, "a window gathered from the wrong place, or not held to the picture"),
    "estimates": (jobs.estimates, "gme's planes crossed; its result's records; a list of no points"),
    "views": (jobs.views, "the window's corner; a prediction's layout; the gate's samples"),
    "stitches": (jobs.stitches, "a cell outside the frame stored; luma that starts inside a beat"),
}


def made_cases(config: Config, seed: int, count: int) -> Iterator[SystemCase]:
    """Every case that needs no video. A random one runs several kinds of job on new operands."""
    for name, (work, catches) in _CORNERS.items():
        work(maker := Maker(config, name))
        yield maker.case(name, catches)
    for number in range(count):
        maker = Maker(config, (seed, number))
        for index in maker.rng.permutation(4)[:2]:
            (jobs.searches, jobs.estimates, jobs.views, jobs.stitches)[index](maker)
        yield maker.case(f"random_{seed}_{number}", "what one job leaves behind for another kind")


def video_case(config: Config, clip: Clip) -> SystemCase:
    maker = Maker(config, "video")
    with one_thread():
        datapath = DrivenDatapath(config, maker.driver)
        for _ in second_pass(first_pass(clip, datapath), datapath):
            pass
    return maker.case("video", "what shows only in the firmware's own order of jobs")
