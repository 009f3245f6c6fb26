"""Puts a prefix on every module, package, C name and file of an export, so that it can join any design."""

import re
from collections.abc import Mapping
from pathlib import PurePosixPath

from refmodel.errors import InputError
from rtl_tb.design.reading.syntax import defined_in, renamed

_TOP_MODULE = re.compile(r'(?:(?<=toplevel: )|(?<=^top = ")|(?<=^name: "::))\w+', re.MULTILINE)
_VHDL_UNIT = re.compile(
    r"(?:(?<=^entity )|(?<=^package )|(?<=^use work\.)|(?<=^architecture rtl of ))\w+", re.MULTILINE
)
_C_NAME = re.compile(r"\b(?:REFMODEL_)?(?:chip|CHIP)_\w+\b(?!\.[ch]\b)")  # and not a file's


def checked_prefix(name: str) -> str:
    """The text that goes before each name: `name`, and an underscore unless it ends in one."""
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]{0,63}", name):
        raise InputError(f"--prefix {name!r} cannot start a Verilog name: use a letter, then letters, digits or _")
    return name.removesuffix("_") + "_"


def _prefixed_c(text: str, prefix: str) -> str:
    """The driver's functions, types and macros, so that two chips' drivers can share a program."""
    return _C_NAME.sub(lambda name: (prefix.upper() if name[0].isupper() else prefix) + name[0], text)


def with_prefix(files: Mapping[str, str], prefix: str) -> dict[str, str]:
    """`files`, by relative path. Modules that they use and do not define, such as a user's core, keep their names."""
    sources = [text for path, text in files.items() if path.endswith(".sv")]
    modules = {name: prefix + name for text in sources for name in defined_in(text)}
    names = "|".join(re.escape(PurePosixPath(path).name) for path in files)
    file_name = re.compile(rf"(?<![\w.])(?:{names})(?![\w.]*\w)")

    def prefixed(match: re.Match[str]) -> str:
        return prefix + match[0]

    written = {}
    for path, text in files.items():
        units = _VHDL_UNIT if path.endswith(".vhd") else _TOP_MODULE
        text = renamed(text, modules) if path.endswith(".sv") else units.sub(prefixed, text)
        if path.startswith("chip") and path.endswith((".c", ".h")):
            text = _prefixed_c(text, prefix)
        written[file_name.sub(prefixed, path)] = file_name.sub(prefixed, text)
    return written
