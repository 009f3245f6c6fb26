"""A file's syntax tree, and the places in it where a fault may go."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pyslang.syntax import SyntaxKind as Kind
from pyslang.syntax import SyntaxNode

from rtl_tb.design.reading.syntax import Node, Parsed, nodes_in

ASSIGNMENTS = {kind for kind in Kind if kind.name.endswith("AssignmentExpression")}
# Sizes, timing and checks: a change there is no fault in what the core computes, or has a rule of its own.
_INERT = {
    *(Kind.ModuleHeader, Kind.FunctionPrototype, Kind.VariableDimension, Kind.SimpleRangeSelect),
    *(Kind.ParameterValueAssignment, Kind.TypedefDeclaration, Kind.EnumType, Kind.ElabSystemTask),
    *(Kind.EventControlWithExpression, Kind.EventControl, Kind.DelayControl, Kind.ConcurrentAssertionMember),
    *(Kind.ImmediateAssertStatement, Kind.ImmediateAssumeStatement, Kind.ImmediateCoverStatement),
    *(Kind.AssertPropertyStatement, Kind.AssumePropertyStatement, Kind.CoverPropertyStatement),
    *(Kind.PropertyDeclaration, Kind.SequenceDeclaration, Kind.AttributeInstance, Kind.InstanceName),
}
# Of these, only one child counts.
_ONLY = {
    Kind.CastExpression: "right",
    Kind.MultipleConcatenationExpression: "concatenation",
    Kind.AscendingRangeSelect: "left",
    Kind.DescendingRangeSelect: "left",
    Kind.ForLoopStatement: "statement",
    Kind.ForeachLoopStatement: "statement",
    Kind.LoopStatement: "statement",
    Kind.LoopGenerate: "block",
    Kind.StandardCaseItem: "clause",
}


class Edit(NamedTuple):
    """Bytes `start` to `end` become `text`."""

    start: int
    end: int
    text: str


def is_size(name: str) -> bool:
    """A constant that sizes something: a larger one would rarely be a fault."""
    return bool(re.search(r"(?:^|_)(?:BITS|WIDTH|W|DEPTH)$", name))


def children(node: Node) -> list[Node]:
    return [child for child in node if isinstance(child, SyntaxNode)]


def name_of(node: Node) -> str:
    """Of a signal or a constant, without its package or its selects; nothing for any other expression."""
    if node.kind == Kind.ScopedName:
        return name_of(node.right)
    return str(node.identifier.valueText) if node.kind in (Kind.IdentifierName, Kind.IdentifierSelectName) else ""


def targets_of(target: Node) -> list[Node]:
    """The signals that the left side of an assignment names."""
    if target.kind == Kind.ConcatenationExpression:
        return [each for child in children(target) for each in targets_of(child)]
    return [target]


def bare(node: Node) -> Node:
    """An expression without the brackets around it."""
    wrappers = (Kind.ParenthesizedExpression, Kind.ConditionalPredicate, Kind.ConditionalPattern)
    while node.kind in wrappers and len(inner := children(node)) == 1:
        node = inner[0]
    return node


def _is_system_task(node: Node) -> bool:
    is_call = node.kind == Kind.ExpressionStatement and node.expr.kind == Kind.InvocationExpression
    return bool(is_call and node.expr.left.kind == Kind.SystemName)


def _live(node: Node) -> Iterator[Node]:
    if node.kind in _INERT or _is_system_task(node) or (node.kind == Kind.Declarator and is_size(node.name.valueText)):
        return
    yield node
    if node.kind in ASSIGNMENTS:
        inner = [*(select for target in targets_of(node.left) for select in children(target)), node.right]
    elif node.kind in _ONLY:
        inner = [getattr(node, _ONLY[node.kind])]
    else:
        inner = [] if node.kind == Kind.ScopedName else children(node)
    for child in inner:
        yield from _live(child)


class Source:
    """One module. Its `live` nodes are its statements and what they read: not targets, sizes or loop headers."""

    def __init__(self, parsed: Parsed, file: Path, module: Node) -> None:
        self._parsed, self.file, self.module = parsed, file, module
        self.data = parsed.texts[file].encode()
        self._live = list(_live(module))

    def live(self, *kinds: Kind) -> list[Node]:
        return [node for node in self._live if node.kind in kinds]

    def every(self, *kinds: Kind) -> list[Node]:
        return nodes_in(self.module, *kinds)

    def span(self, first: Node, last: Node | None = None) -> tuple[int, int] | None:
        """Of nodes or tokens; None if either end comes from a macro or an included file."""
        last = first if last is None else last
        opening = first.getFirstToken() if isinstance(first, SyntaxNode) else first
        closing = last.getLastToken() if isinstance(last, SyntaxNode) else last
        if any(
            not end or end.isMissing or self._parsed.file_at(end.location) != self.file for end in (opening, closing)
        ):
            return None
        return opening.location.offset, closing.location.offset + len(closing.rawText.encode())

    def text(self, first: Node, last: Node | None = None) -> str:
        span = self.span(first, last)
        return self.data[span[0] : span[1]].decode() if span else str(first).strip()

    def replaced(self, text: str, first: Node, last: Node | None = None) -> Iterator[Edit]:
        """An edit, where the file's own text allows one."""
        if span := self.span(first, last):
            yield Edit(*span, text)


def sources_in(parsed: Parsed) -> Iterator[Source]:
    for module in nodes_in(parsed.tree.root, Kind.ModuleDeclaration):
        if file := parsed.file_at(module.header.name.location):
            yield Source(parsed, file, module)
