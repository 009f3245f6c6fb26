"""The shipped cores, and which files each needs."""

import functools
from pathlib import Path

from refmodel.errors import InputError
from rtl_tb.design.reading.syntax import Outline, Parsed

HDL_FOLDER = Path(__file__).parents[1] / "hdl"


def folders_under(folder: Path = HDL_FOLDER) -> list[Path]:
    """A folder of cores, and those of its families."""
    return [folder, *sorted(filter(Path.is_dir, folder.iterdir()))]


def file_named(name: str, folders: list[Path]) -> Path | None:
    """NAME.sv or NAME.v, in the first folder that has one."""
    places = (folder / f"{name}{suffix}" for folder in folders for suffix in (".sv", ".v"))
    return next(filter(Path.is_file, places), None)


@functools.lru_cache(maxsize=256)
def _outline(file: Path, content: bytes) -> Outline:
    return Parsed([file]).outlines()[file]


def outline_of(file: Path) -> Outline:
    """Of a file that needs no other's macros."""
    return _outline(file, file.read_bytes())


def core_files(block: str, folder: Path = HDL_FOLDER) -> list[Path]:
    """The file of module `block`, last, after those of every module under it. The package is not among them."""
    folders, settled, found = folders_under(folder), {"refmodel_pkg"}, []

    def visit(file: Path) -> None:
        outline = outline_of(file)
        settled.update(outline.defined)
        for name in outline.used:
            if name not in settled and (other := file_named(name, folders)):
                settled.add(name)
                visit(other)
        found.append(file)

    if not (top := file_named(block, folders)):
        raise InputError(f"{block} has no shipped core: name your own with --rtl")
    visit(top)
    return found
