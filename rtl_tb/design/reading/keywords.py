"""Names that are legal in Verilog or VHDL, and that SystemVerilog reserves."""

import functools
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from pyslang import SourceManager
from pyslang.syntax import SyntaxTree

from rtl_tb.design.reading.syntax import NOT_CODE, parser_options

LATEST = "1800-2017"
_OLDER = ("1364-2005", "1364-2001-noconfig", "1364-1995")
_ICARUS_TYPES = ("bool", "wone", "wreal")
_WORD = re.compile(rf"{NOT_CODE}|(?<![\w$`'])([a-z_][a-z0-9_]*)(?![\w$])", re.DOTALL)


def _errors(text: str, standard: str, includes: Iterable[Path] = (), defines: Mapping[str, str] = {}) -> int:
    source, options = f'`begin_keywords "{standard}"\n{text}\n`end_keywords\n', parser_options(includes, defines)
    tree = SyntaxTree.fromFileInMemory(source, SourceManager(), "source", "", options)
    return sum(each.isError() for each in tree.diagnostics)


@functools.cache
def _is_keyword(word: str, standard: str) -> bool:
    is_extension = standard == LATEST and word in _ICARUS_TYPES
    return is_extension or bool(_errors(f"module m; wire {word}; endmodule", standard))


def standard_of(text: str, includes: Iterable[Path], defines: Mapping[str, str]) -> str:
    """The newest language whose keywords let a file parse as well as any do."""
    if not _errors(text, LATEST, includes, defines):
        return LATEST
    return min((LATEST, *_OLDER), key=lambda standard: _errors(text, standard, includes, defines))


def escaped(name: str) -> str:
    """The same name, spelt so that SystemVerilog takes it."""
    return f"\\{name} " if name.islower() and _is_keyword(name, LATEST) else name


def with_names_escaped(text: str, standard: str) -> str:
    """Text of an older `standard` as SystemVerilog, line for line."""

    def spelt(found: re.Match[str]) -> str:
        return escaped(found[1]) if found[1] and not _is_keyword(found[1], standard) else found[0]

    return text if standard == LATEST else _WORD.sub(spelt, text)
