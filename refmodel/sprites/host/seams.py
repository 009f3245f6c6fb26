"""A sprite that has ended waits for the next, and borrows what that one sees behind an object near their seam."""

from collections.abc import Iterable, Iterator

from refmodel.sprites.building.builder import Builder
from refmodel.sprites.building.draft import Draft
from refmodel.sprites.building.frames import Prepared
from refmodel.sprites.building.lending import lend_back
from refmodel.sprites.constants import OVERLAP
from refmodel.sprites.result import Sprite


def _after_borrowing(earlier: Draft, later: Draft) -> Sprite:
    lend_back(earlier, later)
    return earlier.finish()


def with_seams(builder: Builder, frames: Iterable[Prepared]) -> Iterator[Sprite]:
    waiting: Draft | None = None
    for frame in frames:
        if ended := builder.push(frame):
            if waiting:
                yield _after_borrowing(waiting, ended)
            waiting = ended
        elif waiting and builder.draft and len(builder.draft.poses) == OVERLAP:
            yield _after_borrowing(waiting, builder.draft)
            waiting = None
    if last := builder.flush():
        if waiting:
            yield _after_borrowing(waiting, last)
        yield last.finish()
