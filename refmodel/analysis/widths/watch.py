"""Runs a block's plain text with a note taken at each of its signals, so no arithmetic is written twice.

The text is parsed, and each function gets one more argument: a row of (least, most, saturations) for each signal.
"""

import ast
import functools
import inspect
import sys
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import numpy as np

from refmodel.analysis.widths.sites import SITES, Site
from refmodel.analysis.widths.tally import Tally
from refmodel.arrays import Ints
from refmodel.fixed.arithmetic import wide
from refmodel.jit.kernel import inline

F = TypeVar("F", bound=Callable[..., Any])

_SATURATING = ("saturate", "saturate_unsigned", "min", "_held")  # each limits its first argument


@inline
def _note(seen: Ints, row: int, value: int, unlimited: int) -> None:
    seen[row, 0], seen[row, 1] = min(seen[row, 0], value), max(seen[row, 1], value)
    seen[row, 2] += value != unlimited


class _Notes(ast.NodeTransformer):
    def __init__(self, compiled: set[str], sites: Mapping[str, Site]) -> None:
        self._compiled, self._function = compiled, ""
        self._rows = defaultdict[str, list[tuple[int, str]]](list)
        for row, site in enumerate(sites.values()):
            for variable in site.variables.split():
                self._rows[variable].append((row, site.when))
        self.not_found = set(self._rows)

    def visit_FunctionDef(self, function: ast.FunctionDef) -> ast.AST:
        self._function = function.name
        function.args.args.append(ast.arg("_seen"))
        return self.generic_visit(function)

    def visit_Call(self, call: ast.Call) -> ast.AST:
        if ast.unparse(call.func) in self._compiled:
            call.args.append(ast.Name("_seen", ast.Load()))
        return self.generic_visit(call)

    def visit_Assign(self, node: ast.Assign | ast.AugAssign) -> list[ast.stmt]:
        self.generic_visit(node)
        names = (part for part in ast.walk(node) if isinstance(part, ast.Name))
        statements: list[ast.stmt] = [node]
        for name in [name.id for name in names if isinstance(name.ctx, ast.Store)]:
            if not (rows := self._rows.get(variable := f"{self._function}.{name}")):
                continue
            self.not_found.discard(variable)
            unlimited, value = name, node.value
            if isinstance(value, ast.Call) and ast.unparse(value.func) in _SATURATING:
                statements[:0] = ast.parse(f"_unlimited = {ast.unparse(value.args[0])}").body
                value.args[0] = ast.Name(unlimited := "_unlimited", ast.Load())
            for row, when in rows:
                statements += ast.parse(f"if {when}: _note(_seen, {row}, _wide({name}), _wide({unlimited}))").body
        return statements

    visit_AugAssign = visit_Assign

    def visit_Return(self, statement: ast.Return) -> ast.AST | list[ast.stmt]:
        if statement.value is None or f"{self._function}.result" not in self._rows:
            return self.generic_visit(statement)
        assignment, returned = ast.parse(f"result = {ast.unparse(statement.value)}; return result").body
        return [*self.visit(assignment), returned]


@functools.cache
def _with_notes(module: str) -> dict[str, Any]:
    """A module's names, with its compiled functions replaced."""
    scope = vars(sys.modules[module]) | {"_note": _note, "_wide": wide}
    source = ast.parse(inspect.getsource(sys.modules[module]))
    functions = (node for node in source.body if isinstance(node, ast.FunctionDef))
    compiled = {function.name: function for function in functions if hasattr(scope[function.name], "py_func")}
    notes = _Notes(set(compiled), SITES[module.rpartition(".")[2]])
    text = ast.unparse(notes.visit(ast.Module([*compiled.values()], [])))
    if notes.not_found:
        raise LookupError(f"{module} assigns nothing to {', '.join(sorted(notes.not_found))}")
    exec(compile(text, f"<{module} with notes>", "exec"), scope)
    return scope


def watched(kernel: F, tally: Tally) -> F:
    """A kernel of refmodel.chip, which also adds its block's signals to `tally`."""
    block = kernel.__module__.rpartition(".")[2]

    def run(*operands: Any) -> Any:
        seen = np.zeros((len(SITES[block]), 3), np.int64)
        result = _with_notes(kernel.__module__)[kernel.__name__](*operands, seen)
        tally.add_rows(block, SITES[block], seen)
        return result

    return cast(F, run)
