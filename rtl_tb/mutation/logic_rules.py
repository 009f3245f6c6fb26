"""Faults in what a core computes, and in when. Each rule lists every place in a module where its kind can go."""

import re
from collections.abc import Iterator

from pyslang.syntax import SyntaxKind as Kind

from rtl_tb.design.reading.syntax import Node, nodes_in
from rtl_tb.mutation.syntax import ASSIGNMENTS, Edit, Source, bare, children, is_size, name_of, targets_of

_ORDERINGS = {
    Kind.LessThanExpression: "<=",
    Kind.LessThanEqualExpression: "<",
    Kind.GreaterThanExpression: ">=",
    Kind.GreaterThanEqualExpression: ">",
}
_COMPARISONS = _ORDERINGS | {
    Kind.EqualityExpression: "!=",
    Kind.InequalityExpression: "==",
    Kind.CaseEqualityExpression: "!==",
    Kind.CaseInequalityExpression: "===",
}
_SIGNS = {
    Kind.AddExpression: "-",
    Kind.SubtractExpression: "+",
    Kind.UnaryMinusExpression: "+",
    Kind.ArithmeticShiftRightExpression: ">>",
}
_RIGHT_SHIFTS = (Kind.LogicalShiftRightExpression, Kind.ArithmeticShiftRightExpression)
_SHIFTS = (*_RIGHT_SHIFTS, Kind.LogicalShiftLeftExpression, Kind.ArithmeticShiftLeftExpression)
_NAMES = (Kind.IdentifierName, Kind.IdentifierSelectName, Kind.ScopedName)
_DECLARATIONS = (Kind.DataDeclaration, Kind.NetDeclaration, Kind.ParameterDeclaration, Kind.PortDeclaration)
_NAMED_CONSTANT = re.compile(r"[A-Z][A-Z0-9_]+")
_RESET = re.compile(r"(?:^|_)[an]?(?:rst|reset)(?:n|_n|_ni|_b)?(?:_i)?$", re.IGNORECASE)
_ACTIVE_LOW = re.compile(r"(?:^|_)n(?:rst|reset)|t_?(?:n|ni|b)(?:_i)?$", re.IGNORECASE)
_READY = re.compile(r"ready|rdy|advance|room", re.IGNORECASE)
_CARRY = re.compile(r"round.*(?:carry|incr)", re.IGNORECASE)
_HALF = re.compile(r"half|round", re.IGNORECASE)


def comparison(source: Source) -> Iterator[Edit]:
    for node in source.live(*_COMPARISONS):
        yield from source.replaced(_COMPARISONS[node.kind], node.operatorToken)


def _sign_sensitive(source: Source) -> set[str]:
    """One unsigned term makes a whole expression unsigned, which shows where it is extended, ordered or multiplied."""
    operands = [bare(node.right) for node in source.live(Kind.CastExpression)]
    operands += [node.left for node in source.live(Kind.ArithmeticShiftRightExpression)]
    operands += [side for node in source.live(Kind.MultiplyExpression, *_ORDERINGS) for side in (node.left, node.right)]
    return {name_of(node) for node in operands if node.kind == Kind.IdentifierName}


def _typed_names(source: Source) -> Iterator[tuple[Node, list[str]]]:
    """Each declared type, with the names that take it."""
    for node in source.every(*_DECLARATIONS):
        kind = getattr(node.header, "dataType", None) if node.kind == Kind.PortDeclaration else node.type
        yield kind, [each.name.valueText for each in children(node) if each.kind == Kind.Declarator]
    for node in source.every(Kind.ImplicitAnsiPort, Kind.FunctionPort):
        holder = node if node.kind == Kind.FunctionPort else node.header
        yield getattr(holder, "dataType", None), [node.declarator.name.valueText]


def sign(source: Source) -> Iterator[Edit]:
    for node in source.live(*_SIGNS):
        yield from source.replaced(_SIGNS[node.kind], node.operatorToken)
    for node in source.live(Kind.SystemName, Kind.SignedCastExpression):
        if (word := node.getFirstToken()).rawText in ("$signed", "signed"):
            yield from source.replaced(word.rawText.replace("signed", "unsigned"), word)
    sensitive = _sign_sensitive(source)
    for kind, names in _typed_names(source):
        if (signing := getattr(kind, "signing", None)) and signing.rawText == "signed" and sensitive & {*names}:
            yield from source.replaced("unsigned", signing)


def rounding(source: Source) -> Iterator[Edit]:
    """A half that is added is left out, or made a little short, so that ties fall the other way; a carry is lost."""
    shifted = [source.span(bare(node.left)) for node in source.live(*_RIGHT_SHIFTS)]
    for node in source.live(Kind.AddExpression):
        if source.span(node) in shifted or _HALF.search(source.text(node.right)):
            yield from source.replaced("", node.operatorToken, node.right)
            yield from source.replaced("- 1 +", node.operatorToken)
    for node in source.live(Kind.InvocationExpression):
        if _CARRY.search(name_of(node.left)):
            yield from source.replaced("1'b0", node)


def shift(source: Source) -> Iterator[Edit]:
    for node in source.live(*_SHIFTS):
        for step in (1, -1):
            yield from source.replaced(f"{node.operatorToken.rawText} {step} +", node.operatorToken)


def constant(source: Source) -> Iterator[Edit]:
    literals = Kind.UnbasedUnsizedLiteralExpression, Kind.IntegerLiteralExpression, Kind.IntegerVectorExpression
    for node in source.live(*literals, Kind.IdentifierName, Kind.ScopedName):
        text, name = source.text(node), name_of(node)
        if text in ("'0", "'1"):
            yield from source.replaced("'1" if text == "'0" else "'0", node)
        elif text.isdecimal():
            yield from source.replaced(str(int(text) + 1), node)
        elif node.kind == Kind.IntegerVectorExpression and re.fullmatch("[0-9a-fA-F]", text[-1]):
            yield from source.replaced(f"{text[:-1]}{int(text[-1], 16) ^ 1:x}", node)
        elif _NAMED_CONSTANT.fullmatch(name) and not is_size(name) and node.parent.kind != Kind.ConcatenationExpression:
            yield from source.replaced(f"({text} + 1)", node)


def _is_limit(source: Source, value: Node, condition: Node) -> bool:
    """Whether a value is a constant, a run of one bit, or what the condition compares against."""
    if all(_NAMED_CONSTANT.fullmatch(name_of(node)) for node in nodes_in(value, *_NAMES) if not _is_scope(node)):
        return True
    if nodes_in(value, Kind.MultipleConcatenationExpression) and not nodes_in(value, Kind.ConditionalExpression):
        return True
    sides = (side for node in nodes_in(condition, *_ORDERINGS) for side in (node.left, node.right))
    return source.text(value) in map(source.text, sides)


def _is_scope(node: Node) -> bool:
    """Whether a name is one half of `package::NAME`."""
    return bool(node.parent and node.parent.kind == Kind.ScopedName)


def _first_assignment(statement: Node) -> Node | None:
    if statement.kind == Kind.SequentialBlockStatement:
        statement = next(iter(statement.items), statement)
    is_assignment = statement.kind == Kind.ExpressionStatement and statement.expr.kind in ASSIGNMENTS
    return statement.expr if is_assignment else None


def saturation(source: Source) -> Iterator[Edit]:
    """A choice between a value and a limit always takes the value."""
    for node in source.live(Kind.ConditionalExpression):
        for forced, arm in (("1'b0", node.left), ("1'b1", node.right)):
            if _is_limit(source, arm, node.predicate):
                yield from source.replaced(forced, node.predicate)
    for node in source.live(Kind.ConditionalStatement):
        guarded = _first_assignment(node.statement)
        if guarded and nodes_in(node.predicate, *_ORDERINGS) and _is_limit(source, guarded.right, node.predicate):
            yield from source.replaced("1'b0", node.predicate)


def _implicit_connections(source: Source) -> Iterator[Node]:
    """The names of ports that are connected as `.name` alone."""
    return (node.name for node in source.live(Kind.NamedPortConnection) if not node.openParen)


def _released(name: str) -> str:
    return "1'b1" if _ACTIVE_LOW.search(name) else "1'b0"


def _unreset(source: Source, branch: Node) -> Iterator[Edit]:
    """One register at a time keeps its value."""
    for statement in nodes_in(branch, Kind.ExpressionStatement):
        if (assignment := statement.expr).kind not in ASSIGNMENTS:
            continue
        targets = targets_of(assignment.left)
        if len(targets) > 1 and source.text(assignment.right) in ("'0", "0", "'1"):
            for dropped in range(len(targets)):
                kept = ", ".join(source.text(target) for target in (*targets[:dropped], *targets[dropped + 1 :]))
                yield from source.replaced(f"{{{kept}}}", assignment.left)
        else:
            yield from source.replaced(f"/* {source.text(assignment.left)} */;", statement)


def reset(source: Source) -> Iterator[Edit]:
    whole = []  # conditions that are the reset alone
    for node in source.live(Kind.ConditionalStatement):
        condition = bare(node.predicate)
        if condition.kind in (Kind.UnaryLogicalNotExpression, Kind.UnaryBitwiseNotExpression):
            condition = condition.operand
        if _RESET.search(name_of(condition)):
            whole.append(source.span(condition))
            yield from _unreset(source, node.statement)
    for node in source.live(Kind.IdentifierName):
        if _RESET.search(name := name_of(node)) and source.span(node) not in whole:
            yield from source.replaced(_released(name), node)
    for token in _implicit_connections(source):
        if _RESET.search(name := token.valueText):
            yield from source.replaced(f"{name}({_released(name)})", token)


def _going(name: str) -> str:
    return "1'b0" if "stall" in name.lower() else "1'b1" if _READY.search(name) else ""


def back_pressure(source: Source) -> Iterator[Edit]:
    """One use of a signal that says "go on" always says so."""
    for node in source.live(Kind.IdentifierName):
        if (going := _going(name_of(node))) and node.parent.kind != Kind.InvocationExpression:
            yield from source.replaced(going, node)
    for token in _implicit_connections(source):
        if going := _going(token.valueText):
            yield from source.replaced(f"{token.valueText}({going})", token)
