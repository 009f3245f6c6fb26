"""The shipped cores' source files."""

import re
from pathlib import Path

from refmodel.errors import InputError

HDL_FOLDER = Path(__file__).with_name("hdl")
_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_INSTANCE = re.compile(r"^\s*(\w+)\s*(?:#\s*\(|\s\w+\s*(?:\[[^\]]*\]\s*)?\()", re.MULTILINE)


def core_files(stem: str, folder: Path = HDL_FOLDER) -> list[Path]:
    """The file of module `stem`, last, after those of every module under it. The package is not among them."""
    modules = {file.stem: file for file in folder.glob("*.sv")}
    if stem not in modules:
        raise InputError(f"{stem} has no shipped core: name your own with --rtl")
    files: list[Path] = []

    def visit(name: str) -> None:
        if file := modules.pop(name, None):
            for instantiated in _INSTANCE.findall(_COMMENT.sub("", file.read_text(encoding="utf-8"))):
                visit(instantiated)
            files.append(file)

    visit(stem)
    return files
