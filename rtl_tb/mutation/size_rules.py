"""Faults that show only when a core is filled: a narrow register, a short memory, a queue that is never full."""

import re
from collections.abc import Iterator

from pyslang.syntax import SyntaxKind as Kind

from rtl_tb.design.reading.syntax import Node
from rtl_tb.mutation.syntax import ASSIGNMENTS, Edit, Source, children, name_of, targets_of

_DEPTH = re.compile(r"(?:^|_)DEPTH$")
_STORE = re.compile(r"fifo|queue|buffer", re.IGNORECASE)
_FULL = re.compile(r"(?:^|_)full(?:_|$)", re.IGNORECASE)
_ROOM = re.compile(r"ready|rdy|room|space", re.IGNORECASE)


def _selector(dimension: Node) -> Node | None:
    """The `N` of [N], or the `A:B` of [A:B]."""
    return getattr(dimension.specifier, "selector", None)


def _top_bound(kind: Node | None) -> Node | None:
    """The left bound of a type's last packed dimension."""
    selector = _selector(dimensions[-1]) if (dimensions := list(getattr(kind, "dimensions", ()))) else None
    return selector.left if selector and selector.kind == Kind.SimpleRangeSelect else None


def _narrowed(source: Source, declaration: Node, bound: Node, declarator: Node) -> Iterator[Edit]:
    """The declaration, split so that one of its names has a bit less."""
    others = [each for each in children(declaration) if each.kind == Kind.Declarator]
    head, spot = source.span(declaration, declaration.type), source.span(bound)
    if not head or not spot:
        return
    wide = source.text(declaration, declaration.type)
    narrow = (source.data[head[0] : spot[1]] + b"-1" + source.data[spot[1] : head[1]]).decode()
    kept = [source.text(each) for each in others if source.span(each) != source.span(declarator)]
    rest = f" {wide} {', '.join(kept)};" if kept else ""
    yield from source.replaced(f"{narrow} {source.text(declarator)};{rest}", declaration)


def width(source: Source) -> Iterator[Edit]:
    """A register, a counter or a memory's word loses its top bit."""
    clocked = source.live(Kind.NonblockingAssignmentExpression)
    registers = {name_of(target) for node in clocked for target in targets_of(node.left)}
    for declaration in source.every(Kind.DataDeclaration):
        if bound := _top_bound(declaration.type):
            for each in children(declaration):
                if each.kind == Kind.Declarator and each.name.valueText in registers:
                    yield from _narrowed(source, declaration, bound, each)
    for port in source.every(Kind.ImplicitAnsiPort):
        if port.declarator.name.valueText in registers and (
            bound := _top_bound(getattr(port.header, "dataType", None))
        ):
            yield from source.replaced(f"{source.text(bound)}-1", bound)


def _arrays(source: Source) -> Iterator[Node]:
    """The first unpacked dimension of each array that is written."""
    written = {name_of(target) for node in source.live(*ASSIGNMENTS) for target in targets_of(node.left)}
    for declaration in source.every(Kind.DataDeclaration):
        for each in children(declaration):
            dimensions = list(each.dimensions) if each.kind == Kind.Declarator else []
            if dimensions and each.name.valueText in written and (selector := _selector(dimensions[0])):
                yield selector


def depth(source: Source) -> Iterator[Edit]:
    """A memory loses its last word, or its upper half; so does one that an instance's parameter sizes."""
    sizes = [node.expr for node in source.every(Kind.NamedParamAssignment) if _DEPTH.search(node.name.valueText)]
    for size in filter(None, sizes):
        yield from source.replaced(f"({source.text(size)}) / 2", size)
    for selector in _arrays(source):
        if selector.kind == Kind.BitSelect:
            size = selector.expr
        else:
            size = selector.right if source.text(selector.left) == "0" else selector.left
        yield from source.replaced(f"({source.text(size)}) / 2", size)
        yield from source.replaced(f"({source.text(size)}) - 1", size)


def full_check(source: Source) -> Iterator[Edit]:
    """A module that stores beats always has room for another."""
    for node in source.live(Kind.IdentifierName):
        if _FULL.search(name_of(node)):
            yield from source.replaced("1'b0", node)
    if not _STORE.search(source.module.header.name.valueText) and not list(_arrays(source)):
        return
    values = [(name_of(node.left), node.right) for node in source.live(*ASSIGNMENTS)]
    values += [
        (node.name.valueText, node.initializer.expr) for node in source.live(Kind.Declarator) if node.initializer
    ]
    for name, value in values:
        if _ROOM.search(name) and not source.text(value).startswith(("1'", "'")):
            yield from source.replaced("1'b1", value)
