"""A VHDL core, for which a module of its name stands in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Vhdl:
    files: tuple[Path, ...]
    entity: str
    generics: Mapping[str, str]
    inputs: Sequence[str] = ()  # in the order that the stand-in sends them
    outputs: Sequence[str] = ()
