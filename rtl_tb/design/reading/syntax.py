"""Parsing, and the names that each file defines and uses."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from pyslang import Bag, SourceManager
from pyslang.parsing import PreprocessorOptions, TokenKind
from pyslang.syntax import SyntaxKind, SyntaxTree

from refmodel.config.text import read_text

Node = Any  # a syntax node or a token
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


@dataclass
class Outline:
    """Of a file, with all that it includes."""

    defined: dict[str, Definition] = field(default_factory=dict)
    used: dict[str, None] = field(default_factory=dict)  # modules, interfaces and packages, in order


class Parsed:
    """Files as one compilation unit, so that a macro reaches the files after its own. Relative ones are in `folder`."""

    def __init__(
        self,
        files: Sequence[Path],
        includes: Iterable[Path] = (),
        defines: Mapping[str, str] = {},
        folder: Path = Path(),
    ) -> None:
        options = PreprocessorOptions()
        options.predefines = [f"{name}={value}" for name, value in defines.items()]
        options.additionalIncludePaths = [str(include) for include in includes]
        self.manager = SourceManager()
        self.texts = {file: read_text(folder / file) for file in files}
        buffers = [self.manager.assignText(str(folder / file), text) for file, text in self.texts.items()]
        self._files = {buffer.id.id: file for buffer, file in zip(buffers, self.texts, strict=True)}
        self.tree = SyntaxTree.fromBuffers(buffers, self.manager, Bag([options]))

    def file_at(self, location: Any) -> Path | None:
        """The file whose own text holds a location; None for a macro's or an included file's."""
        return self._files.get(location.buffer.id)

    def file_of(self, node: Node) -> Path | None:
        """The file that holds a node, or that includes the one that does."""
        location = self.manager.getFullyExpandedLoc(node.getFirstToken().location)
        while not self.file_at(location) and self.manager.isIncludedFileLoc(location):
            location = self.manager.getFullyExpandedLoc(self.manager.getIncludedFrom(location.buffer))
        return self.file_at(location)

    def included(self) -> dict[str, Path]:
        """Each included file that was found, by the name that the directive gives."""
        found = (each for each in self.tree.getIncludeDirectives() if each.buffer)
        return {each.path: Path(self.manager.getFullPath(each.buffer.id)) for each in found}

    def outlines(self) -> dict[Path, Outline]:
        outlines = {file: Outline() for file in self.texts}
        unit: Node = self.tree.root
        for member in unit.members:
            if not (file := self.file_of(member)):
                continue
            outlines[file].used |= dict.fromkeys(token.valueText for token in _references(member))
            if member.kind in _DEFINITIONS:
                has_ports = bool(member.header.ports) and len(member.header.ports) > 2  # more than its brackets
                definition = Definition(
                    _DEFINITIONS[member.kind], _declared(member.header), _declared(member), has_ports
                )
                outlines[file].defined[member.header.name.valueText] = definition
        return outlines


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
