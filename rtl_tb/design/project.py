"""Gathers a user's core: the files named, those found beside them, and the shipped modules that it borrows."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from refmodel.config.text import read_text
from refmodel.errors import InputError
from refmodel.golden.catalog import BLOCK_NAMES
from rtl_tb.design.cores import core_files, file_named, folders_under, outline_of
from rtl_tb.design.reading.copies import copy_of, differing
from rtl_tb.design.reading.file_lists import Libraries
from rtl_tb.design.reading.headers import Preparation
from rtl_tb.design.reading.syntax import Definition, Outline, Parsed, without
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

    def __init__(
        self,
        named: Sequence[Path],
        includes: Sequence[Path],
        defines: Mapping[str, str],
        libraries: Libraries | None = None,
        top: str | None = None,
    ) -> None:
        self.files, includes, libraries = _resolved(named), _resolved(includes), libraries or Libraries()
        self._named, self._defines, self._top = set(self.files), defines, top
        shelved = [file for file in _resolved(libraries.files) if file not in self._named]
        self._libraries = Libraries(shelved, _resolved(libraries.folders), libraries.suffixes)
        self._folders = _resolved([*(file.parent for file in self.files), *includes])
        others = [*self._folders, *(file.parent for file in shelved), *self._libraries.folders]
        self._preparation = Preparation(includes, others, defines)
        self.includes = self._preparation.search
        for file in self.files:
            self._preparation.prepared(file)
        self._add(shelved)
        self._read()

    def _read(self) -> None:
        """Until every name that a library or a file beside them can supply is defined."""
        while True:
            self._outline = self._outlines()
            self._choose_definitions()
            # An export's package may lie beside the core from another configuration, so it must be named.
            missing = (name for name in self.used if name not in self.defined and name != PACKAGE)
            if not (
                new := [file for file in dict.fromkeys(map(self._find, missing)) if file and file not in self.files]
            ):
                break
            self._add(new)
        self.files.sort(key=lambda file: not self._is_generated(self._outline[file]))

    def _choose_definitions(self) -> None:
        """The named files come first. A library gives only what is used and is still lacking."""
        shelved = self._libraries.files
        self._homes: dict[str, Path] = {}
        for file in sorted(self.files, key=lambda file: (file not in self._named, file not in shelved)):
            self._homes = dict.fromkeys(self._outline[file].defined, file) | self._homes
        chosen = {
            name: each
            for file in self.files
            for name, each in self._outline[file].defined.items()
            if self._homes[name] == file
        }
        self.used = {name: None for file in self.files if file not in shelved for name in self._outline[file].used}
        wanted = [*self.used, *(name for name, each in chosen.items() if name == self._top or each.kind != "module")]
        for name in wanted:  # which grows
            if self._homes.get(name) in shelved:
                wanted += [inner for inner in chosen[name].used if inner not in wanted]
                self.used |= dict.fromkeys(chosen[name].used)
        self.defined = {
            name: each for name, each in chosen.items() if name in wanted or self._homes[name] not in shelved
        }

    def _find(self, name: str) -> Path | None:
        """Library folders are searched in order, as simulators do. Nothing says which of the others comes first."""
        usual, stated = (".sv", ".v"), self._libraries.suffixes
        searches = [([folder], [suffix]) for folder in self._libraries.folders for suffix in stated]
        searches += [([folder], list(usual)) for folder in self._libraries.folders if not stated]
        for folders, suffixes in (*searches, (self._folders, list(usual))):
            places = (folder / f"{name}{suffix}" for folder in folders for suffix in suffixes)
            if clash := differing(found := list(filter(Path.is_file, places))):
                raise InputError(f"{name} could come from {clash[0]} or {clash[1]}: name the right one among the files")
            if found:
                return found[0]
        return None

    @property
    def compiled(self) -> tuple[Path, ...]:
        """What a simulator is given for `files`."""
        return tuple(map(self._without_spares, self.files))

    def _without_spares(self, file: Path) -> Path:
        prepared = self._preparation.prepared(file)
        spare = [
            each for name, each in self._outline[file].every if self._homes[name] != file or name not in self.defined
        ]
        if file in self._named or not (spans := [each.span for each in spare if each.span]):
            return prepared
        return copy_of(file.name, without(read_text(prepared), spans))

    def _add(self, files: Sequence[Path]) -> None:
        for file in files:
            definitions = outline_of(self._preparation.prepared(file)).defined.values()
            self.files.insert(0 if any(each.kind == "package" for each in definitions) else len(self.files), file)

    def _outlines(self) -> dict[Path, Outline]:
        """What any simulator would see, as an instance may stand under `ifdef VERILATOR."""
        outlines = {file: Outline() for file in self.files}
        originals = {self._preparation.prepared(file): file for file in self.files}
        for simulator in SIMULATORS.values():
            parsed = Parsed(list(originals), self.includes, {simulator.macro: "1", **self._defines})
            self._preparation.require_plain(parsed.included())
            seen = {originals[file]: outline for file, outline in parsed.outlines().items()}
            self._refuse_twins(seen)
            for file, outline in seen.items():
                outlines[file].defined |= outline.defined
                outlines[file].used |= outline.used
                outlines[file].every += outline.every
        return outlines

    def _refuse_twins(self, outlines: Mapping[Path, Outline]) -> None:
        """Of two modules with one name, Verilator takes the first, some tools the last, and Icarus neither."""
        first: dict[str, tuple[Path, Definition]] = {}
        for file in sorted(outlines, key=lambda file: file not in self._named):
            for name, each in outlines[file].every:
                home, other = first.setdefault(name, (file, each))
                can_give_way = file not in self._named and file != home and each.span
                if other.words != each.words and not can_give_way and (each.has_ports or each.kind != "module"):
                    raise InputError(f"{each.kind} {name} is defined twice, in {home} and in {file}: leave one out")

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
        modules += [named] if named in self.defined and self._homes[named] in self._libraries.files else []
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
            theirs = self.defined.get(inner)
            beside = None if theirs else self._find(inner)
            if beside and beside not in self.files:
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


def _resolved(paths: Sequence[Path]) -> list[Path]:
    return list(dict.fromkeys(map(Path.resolve, paths)))
