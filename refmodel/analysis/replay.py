"""Records which points each iteration of gme keeps as inliers, and makes another datapath keep the same ones.

Trimming is a decision. The least change in a residual can flip it, and a flipped point moves a fit much further
than rounding does, so a replay that trimmed for itself would measure chance and not arithmetic.
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from refmodel.arrays import Bools, Floats, Ints, Plane
from refmodel.chip import gme
from refmodel.chip.accumulator import BINS
from refmodel.chip.datapath import ChipDatapath
from refmodel.config.settings import Config
from refmodel.datapath import Datapath, Estimate
from refmodel.fixed.homography import Homography
from refmodel.ideal.datapath import IdealDatapath
from refmodel.sprites.result import Step
from refmodel.sprites.spool import Spool
from refmodel.sprites.tracking.search import settle
from refmodel.sprites.tracking.tracker import at_full_size, work_picture
from refmodel.threads import ahead
from refmodel.video.clip import Clip
from refmodel.video.filtered import filtered


def _name_of_fit(points: Ints, start: Homography) -> bytes:
    return hashlib.sha256(points.astype(np.uint16).tobytes() + repr(start).encode()).digest()[:12]


class Inliers:
    """Filed by what gme was given, which a replay gives again. A still scene can give the same many times."""

    def __init__(self) -> None:
        self._iterations: Spool[list[Bools]] = Spool()
        self._places: defaultdict[bytes, list[int]] = defaultdict(list)

    def add(self, name: bytes, iterations: list[Bools]) -> None:
        self._places[name].append(len(self._iterations))
        self._iterations.append(iterations)

    def reader(self) -> Callable[[Ints, Homography], list[Bools]]:
        """For one replay. It gives a mask for each iteration that ran, or none if the chip never made the fit."""
        occasions: Counter[bytes] = Counter()

        def recorded(points: Ints, start: Homography) -> list[Bools]:
            name = _name_of_fit(points, start)
            places, occasion = self._places.get(name, []), occasions[name]
            occasions[name] += 1
            return self._iterations[places[occasion]] if occasion < len(places) else []

        return recorded


class RecordingChip(ChipDatapath):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.inliers = Inliers()
        self._iterations: list[gme.Round] = []

    def run_gme(
        self, template: Plane, target: Plane, points: Ints, start: Ints, regs: gme.GmeRegisters
    ) -> tuple[list[gme.Round], Ints]:
        self._iterations, inherited = super().run_gme(template, target, points, start, regs)
        return self._iterations, inherited

    def estimate(self, template: Plane, target: Plane, points: Ints, start: Homography) -> Estimate:
        estimate = super().estimate(template, target, points, start)
        self.inliers.add(_name_of_fit(points, start), [done.kept for done in self._iterations])
        return estimate


class ReplayingChip(ChipDatapath):
    """Its gme keeps the recorded inliers. It hands no points on, since the next fit's are recorded too."""

    def __init__(self, config: Config, inliers: Inliers) -> None:
        super().__init__(config)
        self._recorded = inliers.reader()
        self._inliers: list[Bools] = []

    def estimate(self, template: Plane, target: Plane, points: Ints, start: Homography) -> Estimate:
        self._inliers = self._recorded(points, start)
        return super().estimate(template, target, points, start)

    def run_gme(
        self, template: Plane, target: Plane, points: Ints, start: Ints, regs: gme.GmeRegisters
    ) -> tuple[list[gme.Round], Ints]:
        fits = [(points.compress(kept, 0), regs._replace(trim=BINS - 1)) for kept in self._inliers]
        fits += [(points, regs)] * (regs.rounds - len(fits))  # the recorded chip failed early, and that must show
        iterations, params = [], start
        for chosen, own_regs in fits:
            (done, *_), _ = super().run_gme(template, target, chosen, params, own_regs._replace(rounds=1))
            iterations.append(done)
            if done.status is not gme.Status.OK:
                break
            params = done.params
        return iterations, points[:0]


class ReplayingFloat(IdealDatapath):
    """Its gme keeps the recorded inliers."""

    def __init__(self, config: Config, inliers: Inliers) -> None:
        super().__init__(config)
        self._recorded = inliers.reader()

    def estimate(
        self, template: Floats, target: Floats, points: Ints, start: Homography, inliers: Sequence[Bools] = ()
    ) -> Estimate:
        return super().estimate(template, target, points, start, inliers or self._recorded(points, start))


def retrack(clip: Clip, datapath: Datapath, steps: Iterable[Step]) -> Iterator[Step]:
    """Another run's steps, with each motion estimated anew from the same points and start.

    They hand no points on, since building takes its own from the tape.
    """
    frames = (filtered(frame, datapath.config) for frame in clip.frames())
    template, pictures = None, ahead(work_picture(datapath, frame.y) for frame in frames)
    for picture, step in zip(pictures, steps, strict=True):
        if step.fit and template is not None:
            motion = settle(datapath, template, picture, step.fit).motion
            step = step._replace(motion=at_full_size(motion, (clip.width, clip.height)))
        template = template if step.status == "lost" else picture
        yield step._replace(points=step.points[:0], fit=None, reusable=True)
