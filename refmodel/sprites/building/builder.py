"""Building: one sprite after another, from frames that come one at a time."""

from collections.abc import Iterable, Iterator
from typing import Literal

from refmodel.datapath import Datapath
from refmodel.fixed.homography import IDENTITY, Homography, Size
from refmodel.sprites.building.cell_memory import holds
from refmodel.sprites.building.draft import Draft, Steps
from refmodel.sprites.building.frames import Prepared
from refmodel.sprites.building.lending import lend_forward
from refmodel.sprites.building.registration import RESIDUAL_FRAC
from refmodel.sprites.constants import LONGEST, SPREAD, SQUEEZE
from refmodel.sprites.result import Plan
from refmodel.stage import work_on

Ending = Literal["cut", "planned", "squeezed", "spread", "full", "residual"]


def _out_of_scale(to_plan: Homography, size: Size) -> Ending | None:
    """A map scales area by its determinant over the cube of the depth."""
    a, b, c, d, e, f, g, h, i = to_plan.entries
    determinant = a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)
    depths = [g * x + h * y + i for x in (0, size[0] - 1) for y in (0, size[1] - 1)]
    if determinant > SPREAD**2 * min(depths) ** 3:
        return "spread"
    return "squeezed" if 10**2 * len(depths) ** 3 * determinant < SQUEEZE**2 * sum(depths) ** 3 else None


class Builder:
    """A sprite ends at a cut, when its memory is full, or where the host's `plans` start another.

    One that the host has not planned lies in its first frame's plane. It also ends when the view leaves that plane's
    scale, and when its residual exceeds `max_residual`.
    """

    def __init__(self, datapath: Datapath, steps: Steps, plans: Iterable[Plan] = ()) -> None:
        self._datapath, self._steps, self._plans = datapath, steps, {plan.first: plan for plan in plans}
        self.draft: Draft | None = None
        self.ending: Ending | None = None  # of the last sprite

    def _add(self, draft: Draft, frame: Prepared) -> Ending | None:
        """Give a sprite the frame, or the reason why it ends there."""
        if frame.number in self._plans:
            return "planned"
        if frame.step.status == "cut":
            return "cut"
        decide, guess, planned = self._steps.decide, draft.guess(frame), draft.plan.first in self._plans
        if not planned and (ending := decide(lambda: _out_of_scale(guess.to_sprite, frame.size))):
            return ending
        room = (planned or len(draft.poses) < LONGEST) and draft.memory.make_room(guess.to_sprite)
        if not decide(lambda: room):
            return "full"
        placed = draft.place(frame, guess) if draft.is_key(frame, guess) else None
        if placed and not planned and 0 < self._datapath.config.max_residual << RESIDUAL_FRAC < placed.residual:
            return "residual"
        draft.add(frame, guess, placed)
        return None

    def _own_plan(self, frame: Prepared) -> Plan:
        """A camera that has been zooming in will go on, so its next sprite starts magnified by as much again."""
        config, plan = self._datapath.config, Plan(frame.number, frame.number + 1, frame.number, IDENTITY, frame.size)
        larger = frame.size[0] * 10 // SQUEEZE + 1, frame.size[1] * 10 // SQUEEZE + 1
        if self.ending == "squeezed" and config.magnify and holds(larger, config):
            return plan._replace(to_sprite=Homography((10, 0, 0, 0, 10, 0, 0, 0, SQUEEZE)), size=larger)
        return plan

    def push(self, frame: Prepared) -> Draft | None:
        """The sprite that ended before this frame, if one did."""
        work_on("building", frame.number)
        if self.draft:
            if not (ending := self._add(self.draft, frame)):
                return None
            self.ending = ending
        ended = self.flush()
        work_on("building", frame.number)
        self.draft = Draft(self._datapath, self._plans.get(frame.number) or self._own_plan(frame), frame, self._steps)
        if ended:
            lend_forward(ended, self.draft)
        return ended

    def flush(self) -> Draft | None:
        ended, self.draft = self.draft, None
        return ended.close() if ended else None

    def drafts(self, frames: Iterable[Prepared]) -> Iterator[Draft]:
        yield from filter(None, map(self.push, frames))
        yield from filter(None, [self.flush()])
