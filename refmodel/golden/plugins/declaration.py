"""What a plug-in's file declares."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from refmodel.arrays import Array, Ints
from refmodel.config.settings import Config
from refmodel.golden.streams import Block

PictureFilter = Callable[[Config, Ints, Ints, Ints], Sequence[Array]]


@dataclass(frozen=True)
class Setting:
    """A key of the configuration. `allowed` is a range, or a list of numbers or of words; a switch needs none."""

    name: str
    default: int | str
    allowed: Sequence[int] | Sequence[str] = (True, False)
    meaning: str = ""


@dataclass(frozen=True, kw_only=True)
class Plugin:
    """A block that has the name of one of ours replaces it."""

    blocks: Sequence[Block] = ()
    settings: Sequence[Setting] = ()
    picture_filter: PictureFilter | None = None


@dataclass(frozen=True)
class Source:
    """Where a plug-in came from."""

    path: Path
    sha256: str
    text: str = field(repr=False)
    entry_point: str = ""  # its name, if a package installed it

    @property
    def name(self) -> str:
        return self.entry_point or self.path.name

    @property
    def shown(self) -> str:
        return str(self.path.relative_to(Path.cwd()) if self.path.is_relative_to(Path.cwd()) else self.path)


@dataclass(frozen=True)
class Loaded:
    """A plug-in whose functions have been put under guard."""

    source: Source
    plugin: Plugin
    version: str  # a hash of its text, and of its own modules that it imports


@dataclass(frozen=True, kw_only=True)
class PluggedBlock(Block):
    """One whose bits depend on plug-ins: its own, or those of the blocks inside it."""

    made_by: tuple[Loaded, ...] = field(default=(), compare=False, repr=False)
