"""Parsing, and the names that each file defines and uses."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from pyslang import Bag, SourceManager
from pyslang.parsing import PreprocessorOptions, TokenKind
from pyslang.syntax import SyntaxKind, SyntaxTree

from refmodel.config.text import read_text

Node = Any  # a syntax node or a token
NOT_CODE = r"""//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\\n])*"|\\\S+"""  # comments, strings and escaped names
_NAMES = (TokenKind.Identifier, TokenKind.InterfaceKeyword)
_DEFINITIONS = {
    SyntaxKind.ModuleDeclaration: "module",
    SyntaxKind.InterfaceDeclaration: "interface",
    SyntaxKind.PackageDeclaration: "package",
}


class Definition(NamedTuple):
    kind: str  # module, interface or package
    header: frozenset[str]  # the ports and parameters in its header
    declared: frozenset[str]  # every name that it declares
    has_ports: bool
    used: tuple[str, ...]
    words: tuple[str, ...]  # its text, without comments or layout
    span: tuple[int, int] | None  # in its file's bytes; None if a macro or a header gives it


@dataclass
class Outline:
    """Of a file, with all that it includes."""

    defined: dict[str, Definition] = field(default_factory=dict)
    used: dict[str, None] = field(default_factory=dict)  # modules, interfaces and packages, in order
    every: list[tuple[str, Definition]] = field(default_factory=list)  # with any that share a name


def parser_options(includes: Iterable[Path], defines: Mapping[str, str]) -> Bag:
    options = PreprocessorOptions()
    options.predefines = [f"{name}={value}" for name, value in defines.items()]
    options.additionalIncludePaths = [str(include) for include in includes]
    return Bag([options])


def without_comments(text: str) -> str:
    return re.sub(NOT_CODE, lambda found: " " if found[0][0] == "/" else found[0], text, flags=re.DOTALL)


class Parsed:
    """Files as one compilation unit, so that a macro reaches the files after its own. Relative ones are in `folder`."""

    def __init__(
        self,
        files: Sequence[Path],
        includes: Iterable[Path] = (),
        defines: Mapping[str, str] = {},
        folder: Path = Path(),
    ) -> None:
        self.manager = SourceManager()
        self.texts = {file: read_text(folder / file) for file in files}
        buffers = [self.manager.assignText(str(folder / file), text) for file, text in self.texts.items()]
        self._files = {buffer.id.id: file for buffer, file in zip(buffers, self.texts, strict=True)}
        self.tree = SyntaxTree.fromBuffers(buffers, self.manager, parser_options(includes, defines))

    def file_at(self, location: Any) -> Path | None:
        """The file whose own text holds a location; None for a macro's or an included file's."""
        return self._files.get(location.buffer.id)

    def file_of(self, node: Node) -> Path | None:
        """The file that holds a node, or that includes the one that does."""
        location = self.manager.getFullyExpandedLoc(node.getFirstToken().location)
        while not self.file_at(location) and self.manager.isIncludedFileLoc(location):
            location = self.manager.getFullyExpandedLoc(self.manager.getIncludedFrom(location.buffer))
        return self.file_at(location)

    def included(self) -> Iterator[tuple[Path, str]]:
        """For each `include that is not under a false `ifdef, the file that holds it and the name that it gives."""
        for each in self.tree.getIncludeDirectives():
            location = self.manager.getFullyExpandedLoc(each.syntax.getFirstToken().location)
            yield self.file_at(location) or Path(self.manager.getFullPath(location.buffer)), each.path

    def outlines(self) -> dict[Path, Outline]:
        outlines = {file: Outline() for file in self.texts}
        unit: Node = self.tree.root
        for member in unit.members:
            if not (file := self.file_of(member)):
                continue
            used = dict.fromkeys(token.valueText for token in _references(member))
            outlines[file].used |= used
            if member.kind in _DEFINITIONS:
                name, definition = member.header.name.valueText, self._definition(member, tuple(used))
                outlines[file].defined.setdefault(name, definition)
                outlines[file].every.append((name, definition))
        return outlines

    def _definition(self, member: Node, used: tuple[str, ...]) -> Definition:
        start, end = member.sourceRange.start, member.sourceRange.end
        return Definition(
            _DEFINITIONS[member.kind],
            _declared(member.header),
            _declared(member),
            has_ports=bool(member.header.ports) and len(member.header.ports) > 2,  # more than its brackets
            used=used,
            words=tuple(without_comments(str(member)).split()),
            span=(start.offset, end.offset) if self.file_at(start) and self.file_at(end) else None,
        )


def without(text: str, spans: Iterable[tuple[int, int]]) -> str:
    """Every other line keeps its number."""
    data = bytearray(text.encode())
    for start, end in spans:
        data[start:end] = re.sub(rb"[^\n]", b" ", data[start:end])
    return data.decode()


def nodes_in(root: Node, *kinds: SyntaxKind) -> list[Node]:
    found: list[Node] = []
    root.visit(lookup_table=dict.fromkeys(kinds, found.append))
    return found


def _declared(root: Node) -> frozenset[str]:
    return frozenset(node.name.valueText for node in nodes_in(root, SyntaxKind.Declarator))


def _references(root: Node) -> Iterator[Node]:
    """Each token that names a module, an interface or a package."""
    kinds = SyntaxKind.HierarchyInstantiation, SyntaxKind.PackageImportItem, SyntaxKind.InterfacePortHeader
    for node in nodes_in(root, *kinds, SyntaxKind.ScopedName):
        if node.kind != SyntaxKind.ScopedName:
            yield next(each for each in node if getattr(each, "kind", None) in _NAMES)
        elif node.separator.kind == TokenKind.DoubleColon and node.left.kind == SyntaxKind.IdentifierName:
            yield node.left.identifier


def defined_in(text: str) -> list[str]:
    tree = SyntaxTree.fromFileInMemory(text, SourceManager())
    return [node.header.name.valueText for node in nodes_in(tree.root, *_DEFINITIONS)]


def renamed(text: str, names: Mapping[str, str]) -> str:
    """A file's text with other names for some modules and packages, and none for its signals."""
    tree, data = SyntaxTree.fromFileInMemory(text, SourceManager()), text.encode()
    tokens = [*_references(tree.root), *(node.header.name for node in nodes_in(tree.root, *_DEFINITIONS))]
    places = {token.location.offset: token.valueText for token in tokens if token.valueText in names}
    for start, name in sorted(places.items(), reverse=True):
        data = data[:start] + names[name].encode() + data[start + len(name) :]
    return data.decode()


def spare_names(wanted: Iterable[str], taken: Iterable[str]) -> dict[str, str]:
    """Another name for each of `wanted` that is `taken`."""
    taken, spares = set(taken), {}
    for name in sorted(taken.intersection(wanted)):
        spares[name] = f"shipped_{name}"
        while spares[name] in taken:
            spares[name] += "_"
    return spares
