"""What a sweep found, in plain words."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from refmodel.analysis.gaps import Gap
from refmodel.analysis.sweep.front import TradeOff, designs
from refmodel.analysis.sweep.rows import Row
from refmodel.analysis.sweep.search import Search
from refmodel.config.settings import Config

_LONGEST_LABEL = 60


class Findings(NamedTuple):
    base: Config
    grid: list[Row]
    search: Search | None
    trade_offs: list[TradeOff]


def changes_text(changes: Mapping[str, object]) -> str:
    if "try" in changes:
        word = str(changes["try"])
        return word.replace(",", ", ") if len(word) > _LONGEST_LABEL else word  # so that a page can break the line
    return " ".join(f"{key}={str(value).lower()}" for key, value in changes.items())


def short_names(rows: Iterable[Row]) -> dict[str, str]:
    """A name for each --try that is too long for a column or a plot."""
    words = dict.fromkeys(str(row.point.changes.get("try", "")) for row in rows)
    long = (word for word in words if len(word) > _LONGEST_LABEL)
    return {word: f"try {number}" for number, word in enumerate(long, 1)}


def settings_text(row: Row, without: str = "") -> str:
    return changes_text({key: value for key, value in row.point.changes.items() if key != without})


def loss_text(loss: Gap) -> str:
    """In brackets if it could be noise."""
    return f"{loss.mean:.3f}" if loss.finding else f"({loss.mean:z.3f})"


def _worst(rows: Sequence[Row]) -> str:
    mean = max(0, *(loss.mean for row in rows for loss in row.losses))
    worst = max(rows, key=lambda row: row.figures["worst_frame_loss"])
    loss, place = worst.figures["worst_frame_loss"], f"frame {worst.figures['worst_frame']} of {worst.clip}"
    return f"at most {mean:.2f} dB on average, and {loss:.2f} dB in the worst frame ({place})"


def _search_verdict(search: Search) -> str:
    if not search.best:
        return "The base configuration is already over the limits, so there is nothing to narrow."
    start, best = (search.objective.measured(rows[0]) for rows in (search.start, search.best))
    found = (
        f"The search cuts the {search.objective.what} from {start} to {best}."
        f" End to end, the result loses to the base configuration {_worst(search.best)}."
    )
    if failed := search.failed_checks:
        return f"{found} It does not hold on {', '.join(row.clip for row in failed)}, which was not searched."
    if search.checks:
        return f"{found} It also holds on the clips that were not searched, where it loses {_worst(search.checks)}."
    return f"{found} It has not been checked on other clips."


def _grid_verdict(grid: Sequence[Row]) -> str:
    count, working = len({settings_text(row) for row in grid}), designs(grid)
    losing = sum(any(loss.finding > 0 for row in design.rows for loss in row.losses) for design in working)
    found = f"Configurations that lose measurably to the base: {losing} of {count}."
    if len(working) < count:
        return f"{found} Those that lose track of the camera, or cannot run: {count - len(working)}."
    return found


def doubts(found: Findings) -> list[str]:
    """The clips that are too noisy for the search's budget."""
    if not (search := found.search) or not search.best:
        return []
    return [
        f"on {row.clip}, chance moves the loss by up to {noise:.2f} dB, which exceeds the budget, so the result is"
        " partly luck. Search more frames, or add --check"
        for row in search.best
        if (noise := row.figures["loss_noise"]) > search.limits.budget
    ]


def verdict(found: Findings) -> str:
    return _search_verdict(found.search) if found.search else _grid_verdict(found.grid)
