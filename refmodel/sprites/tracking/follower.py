"""One step of tracking: from the last frame that was tracked to the next, inheriting motion and points."""

from collections.abc import Callable
from typing import NamedTuple

from refmodel.arrays import Array, Ints
from refmodel.datapath import Datapath
from refmodel.fixed.homography import IDENTITY, Homography
from refmodel.sprites.tracking.anchor import Anchor, Candidate, Watch, candidate
from refmodel.sprites.tracking.gating import flags_against, gain_over
from refmodel.sprites.tracking.points import choose_points
from refmodel.sprites.tracking.search import Found, Search, best_of

Find = Callable[[Search, Homography], Found]  # a start for gme, from a guess
Judge = Callable[[Datapath, Anchor, Array, Found, Candidate], tuple[Candidate, Watch]]


def far_search(search: Search, guess: Homography) -> Found:
    if (far := search.coarse(guess)).usable:
        return far
    return best_of(*(search.wide(start) for start in dict.fromkeys((guess, IDENTITY))))


class Method(NamedTuple):
    """The parts of tracking."""

    select: Callable[[Datapath, Array], Ints] = choose_points
    near: Find = Search.near
    far: Find | None = far_search  # on fresh points, when the near search does not convince
    judge: Judge | None = None  # may find that the camera's motion is another than the one found


def _reselected(datapath: Datapath, method: Method, anchor: Anchor) -> Anchor:
    if not anchor.age:
        return anchor
    points = method.select(datapath, anchor.picture)
    return anchor._replace(points=points, age=0, watch=anchor.watch._replace(thinned=False))


def _find(datapath: Datapath, method: Method, anchor: Anchor, picture: Array) -> tuple[Found, Search, Anchor]:
    """The start that most matches agree on, its search, and the anchor with the points that it used."""
    config, guess, far = datapath.config, anchor.guess, method.far
    if anchor.age >= config.refresh or len(anchor.points) < 4 * config.min_points:
        anchor = _reselected(datapath, method, anchor)
    search = anchor.search(datapath, picture)
    if (found := method.near(search, guess)).convincing or not far:
        return found, search, anchor
    fresh = _reselected(datapath, method, anchor)
    afresh = fresh.search(datapath, picture)
    better = afresh.or_relit(best_of(found, far(afresh, guess)), lambda relit: far(relit, guess))
    return (found, search, anchor) if better is found else (better, afresh, fresh)


def follow(datapath: Datapath, method: Method, anchor: Anchor, picture: Array) -> Anchor | None:
    """The anchor that `picture` becomes, or None if it does not match."""
    found, search, anchor = _find(datapath, method, anchor, picture)
    if not (best := candidate(search, found)):
        return None
    best, watch = method.judge(datapath, anchor, picture, found, best) if method.judge else (best, anchor.watch)
    gain = gain_over(datapath, picture, best.prediction)
    flags = flags_against(datapath, picture, best.prediction, gain)
    return Anchor(picture, best.points, flags, anchor.age + 1, best.motion, best.fit, gain, watch)
