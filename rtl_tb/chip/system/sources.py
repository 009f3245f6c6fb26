"""The chip's files, with a user's modules in place of the shipped ones of the same name."""

from pathlib import Path
from typing import NamedTuple

from refmodel.errors import InputError
from refmodel.golden.catalog import CHIP
from refmodel.progress import warn
from rtl_tb.bench.buses import BUS_MODELS
from rtl_tb.design.cores import core_files, outline_of
from rtl_tb.design.loading import Rtl
from rtl_tb.design.project import PACKAGE
from rtl_tb.design.reading.copies import copy_of
from rtl_tb.design.reading.syntax import renamed, spare_names
from rtl_tb.simulators.base import Sources

SYSTEM_FILES = (*BUS_MODELS, *(Path(__file__).with_name(f"chip_{name}.sv") for name in ("checks", "system")))
# Blocks whose bits the chip gives without their cores, and why.
_NOT_HELD = dict.fromkeys(
    ("renderer", "stitcher"), "Its rendering and stitching share one warper, one filter and one cache"
) | {"sampler": "Its shared filter takes pixels and cell values too, which a sampler's ports do not carry"}


class ChipSources(NamedTuple):
    sources: Sources
    replaced: list[str]  # the shipped modules that the user's stand in for


def chip_sources(rtl: Rtl) -> ChipSources:
    parts = {file.stem: file for file in core_files(CHIP)}
    rtl = rtl.unlisted()
    if not rtl.files:
        return ChipSources(Sources(tuple(parts.values()), CHIP, (), dict(rtl.defines)), [])
    project = rtl.project()
    theirs = {name: each for name, each in project.defined.items() if each.kind == "module"}
    # A helper of the user's own modules, with other ports, only shares a name with one of ours.
    namesakes = [
        name
        for name in theirs.keys() & parts.keys() & project.used.keys()
        if not outline_of(parts[name]).defined[name].header <= theirs[name].declared
    ]
    shipped, replaced = dict[str, Path](), list[str]()

    def visit(name: str) -> None:
        if name in shipped or name in replaced or name not in parts:
            return
        if name in theirs and name not in namesakes:
            lacking = outline_of(parts[name]).defined[name].header - theirs[name].declared
            if lacking and name != CHIP:
                raise InputError(
                    f"your {name} cannot stand in the chip, since it lacks {', '.join(sorted(lacking))}:"
                    " give it the ports and parameters of the one that `refmodel hdl` writes"
                )
            replaced.append(name)
            return
        shipped[name] = parts[name]
        for inner in outline_of(parts[name]).used:
            visit(inner)

    visit(CHIP)
    found_beside = {file.stem for file in project.files if file not in {named.resolve() for named in rtl.files}}
    unused = [name for name in theirs if name not in replaced and name not in project.used]
    _refuse_unused(unused, [name for name in replaced if name not in found_beside])
    borrowed = [file for name in project.used if name not in project.defined for file in _files_under(name)]
    files = dict.fromkeys([*shipped.values(), *(file for file in borrowed if file.stem not in theirs)])
    if spares := spare_names(namesakes, project.defined):
        files = dict.fromkeys(copy_of(f"shipped_{f.name}", renamed(f.read_text("utf-8"), spares)) for f in files)
    own, has_package = project.compiled, PACKAGE in project.defined
    # The chip's own decimator takes eight pixels a clock, so a user's must be asked for.
    defines = dict(rtl.defines) | ({"REFMODEL_DECIMATOR_CORE": "1"} if "decimator" in replaced else {})
    return ChipSources(Sources((*own, *files), CHIP, tuple(project.includes), defines, {}, has_package), replaced)


def _files_under(name: str) -> list[Path]:
    """Those of a shipped module. For any other name there are none, and the simulator will say what is missing."""
    try:
        return core_files(name)
    except InputError:
        return []


def _refuse_unused(unused: list[str], replaced: list[str]) -> None:
    """A module that the chip never runs must not seem to have passed."""
    names = " or ".join(unused) or "of those in the files after --rtl"
    reasons = "".join(
        f". {_NOT_HELD[name]}. Run yours on a clip with `refmodel cosim {name} --rtl FILE --video CLIP`"
        for name in unused
        if name in _NOT_HELD
    )
    if not replaced:
        raise InputError(f"the chip holds no module {names}{reasons or '. Name yours as the one that it replaces'}")
    if unused:
        warn(f"the chip holds no module {names}, so yours of that name did not run{reasons}")
