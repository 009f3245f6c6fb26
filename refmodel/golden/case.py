"""A case: jobs that run back to back after one reset."""

from dataclasses import dataclass, field

from refmodel.golden.streams import Job


@dataclass(frozen=True)
class Case:
    name: str  # also its folder's name
    catches: str  # the mistake that it would expose
    jobs: list[Job]
    bulky: bool = False  # too large for the committed set
    source: dict[str, object] = field(default_factory=lambda: {"kind": "corner"}, kw_only=True)
