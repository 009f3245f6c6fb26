"""Gathers a user's core: the files named, those found beside them, and the shipped modules that it borrows."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from refmodel.config.text import read_text
from refmodel.errors import InputError
from refmodel.golden.catalog import BLOCK_NAMES
from rtl_tb.design.cores import core_files, file_named, folders_under, outline_of
from rtl_tb.design.reading.copies import copies_folder, is_marked, unmarked
from rtl_tb.design.reading.syntax import Definition, Outline, Parsed
from rtl_tb.simulators.choice import SIMULATORS

PACKAGE = "refmodel_pkg"
_GENERATED = {"PIXEL_BITS", "LEVEL_BITS", "MAX_POINTS", "PARAM_BITS"}  # constants that mark a package, under any name


@dataclass
class Borrowed:
    files: dict[str, Path] = field(default_factory=dict)  # by module
    replaced: set[str] = field(default_factory=set)  # the user's modules that stand in for shipped ones
    beside: list[Path] = field(default_factory=list)  # files of the user's that would, once they are read


class Project:
    """The user's own files, in the order to compile them."""

    def __init__(self, named: Sequence[Path], includes: Sequence[Path], defines: Mapping[str, str]) -> None:
        self.files = list(dict.fromkeys(map(Path.resolve, named)))
        self._named, self._defines = set(self.files), defines
        self._folders = list(dict.fromkeys([*(file.parent for file in self.files), *map(Path.resolve, includes)]))
        self.includes = list(dict.fromkeys([*map(Path.resolve, includes), *self._folders, Path.cwd()]))
        self._read()

    def _read(self) -> None:
        """Until every name that a file beside them can supply is defined."""
        while True:
            outlines, included = self._outlines()
            self.defined = {name: each for outline in outlines.values() for name, each in outline.defined.items()}
            self.used = {name: None for outline in outlines.values() for name in outline.used}
            # An export's package may lie beside the core from another configuration, so it must be named.
            missing = (name for name in self.used if name not in self.defined and name != PACKAGE)
            found = (file_named(name, self._folders) for name in missing)
            if not (new := [file for file in dict.fromkeys(found) if file and file not in self.files]):
                break
            self._add(new)
        self._outline = outlines
        self.files.sort(key=lambda file: not self._is_generated(outlines[file]))
        marked = {name: read_text(file) for name, file in included.items() if is_marked(file) and _is_inside(name)}
        if marked and (shadow := copies_folder(marked)) not in self.includes:
            self.includes.insert(0, shadow)

    @property
    def compiled(self) -> tuple[Path, ...]:
        return tuple(map(unmarked, self.files))

    def _add(self, files: Sequence[Path]) -> None:
        for file in files:
            is_package = any(each.kind == "package" for each in outline_of(file).defined.values())
            self.files.insert(0 if is_package else len(self.files), file)

    def _outlines(self) -> tuple[dict[Path, Outline], dict[str, Path]]:
        """What any simulator would see, as an instance may stand under `ifdef VERILATOR."""
        outlines, included = {file: Outline() for file in self.files}, dict[str, Path]()
        for simulator in SIMULATORS.values():
            parsed = Parsed(self.files, self.includes, {simulator.macro: "1", **self._defines})
            included |= parsed.included()
            for file, outline in parsed.outlines().items():
                outlines[file].defined |= outline.defined
                outlines[file].used |= outline.used
        return outlines, included

    def _is_generated(self, outline: Outline) -> bool:
        return bool(outline.defined) and outline.defined.keys() <= set(self.generated_packages)

    @property
    def generated_packages(self) -> list[str]:
        """Those that `refmodel hdl` wrote, with or without a prefix."""
        packages = ((name, each) for name, each in self.defined.items() if each.kind == "package")
        return [name for name, each in packages if name == PACKAGE or each.declared >= _GENERATED]

    def top(self, named: str | None, block: str) -> str:
        """With no module of the block's name, files that only replace parts of its shipped core are put inside it."""
        defined = (self._outline[file].defined for file in self.files if file in self._named)
        modules = [name for each in defined for name, definition in each.items() if definition.kind == "module"]
        # A module with no ports is somebody's bench.
        roots = [name for name in modules if name not in self.used and self.defined[name].has_ports]
        if roots and named in (None, block) and block not in modules:
            with suppress(InputError):  # the block has no shipped core
                parts = {file.stem for file in core_files(block)}
                if parts >= set(roots) and self.borrow(block).replaced >= set(roots):
                    return block
        top = named or (roots[0] if len(roots) == 1 else block)
        if top not in modules:
            found = f"they hold {', '.join(modules)}" if modules else "they hold no module"
            raise InputError(f"the files after --rtl have no module {top} ({found}): name the core with --top")
        return top

    def _replaces(self, name: str, theirs: Definition, shipped: Definition) -> bool:
        """Whether the user's module is meant to stand in for a shipped one, or only shares its name."""
        fits, spare = shipped.header <= theirs.declared, name not in self.used
        return fits or spare if name in BLOCK_NAMES else fits and spare

    def _borrow_module(self, name: str, borrowed: Borrowed) -> None:
        if name in borrowed.files or not (file := file_named(name, folders_under())):
            return
        borrowed.files[name] = file
        for inner in outline_of(file).used:
            if not (shipped := file_named(inner, folders_under())):
                continue
            theirs, beside = self.defined.get(inner), file_named(inner, self._folders)
            if not theirs and beside and beside not in self.files:
                theirs = outline_of(beside).defined.get(inner)
            if not theirs or not self._replaces(inner, theirs, outline_of(shipped).defined[inner]):
                self._borrow_module(inner, borrowed)
            elif beside and inner not in self.defined:
                borrowed.beside.append(beside)
            else:
                borrowed.replaced.add(inner)

    def borrow(self, top: str) -> Borrowed:
        """The shipped modules that the files use and lack, with all that those need."""
        while True:
            borrowed = Borrowed()
            for name in (top, *self.used):
                if name not in self.defined:
                    self._borrow_module(name, borrowed)
            if not borrowed.beside:
                return borrowed
            self._add(list(dict.fromkeys(borrowed.beside)))
            self._read()


def _is_inside(name: str) -> bool:
    return not Path(name).is_absolute() and ".." not in Path(name).parts
