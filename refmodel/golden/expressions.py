"""Sizes and conditions as text over a block's registers, such as "height >> shift".

They are text so that one declaration can check a job, draw one, and frame a proof in SystemVerilog.
"""

import ast
import functools
from collections.abc import Mapping
from types import CodeType

from refmodel.errors import InputError

OPERATORS: dict[type[ast.AST], str] = {  # with their spelling in SystemVerilog
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.LShift: "<<", ast.RShift: ">>>", ast.BitAnd: "&"},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="},
    **{ast.And: "&&", ast.Or: "||", ast.USub: "-"},
}
_PARTS = (ast.Name, ast.Load, ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.Compare, *OPERATORS)


def _is_allowed(node: ast.AST) -> bool:
    return type(node.value) is int if isinstance(node, ast.Constant) else isinstance(node, _PARTS)


@functools.cache
def parsed(text: str) -> ast.expr:
    try:
        tree = ast.parse(text.strip(), mode="eval").body
        if all(map(_is_allowed, ast.walk(tree))):
            return tree
    except (SyntaxError, ValueError):
        pass
    raise InputError(f"{text!r} may hold only registers, whole numbers, + - * << >> &, comparisons, `and` and `or`")


@functools.cache
def names_in(text: str) -> tuple[str, ...]:
    names = (node for node in ast.walk(parsed(text)) if isinstance(node, ast.Name))
    return tuple(dict.fromkeys(node.id for node in sorted(names, key=lambda node: node.col_offset)))


@functools.cache
def _compiled(text: str) -> CodeType:
    return compile(ast.Expression(parsed(text)), text, "eval")


def value_of(text: str, registers: Mapping[str, int]) -> int:
    try:
        return int(eval(_compiled(text), {"__builtins__": {}}, {name: int(registers[name]) for name in names_in(text)}))
    except (ValueError, OverflowError) as error:  # a shift by a negative number, or a vast one
        raise InputError(f"{text!r} has no value when {values_text(text, registers)}: {error}") from None


def values_text(text: str, registers: Mapping[str, int]) -> str:
    """As in "width is 5, shift is 2"."""
    return ", ".join(f"{name} is {registers[name]}" for name in names_in(text))
