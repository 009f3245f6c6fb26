"""File lists (.f), as simulators take them."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from refmodel.config.text import read_text
from refmodel.errors import InputError
from refmodel.progress import warn

_WORD = re.compile(r"""/\*.*?\*/|(?://|\#)[^\n]*|((?:"[^"\n]*"|\S)+)""", re.DOTALL)  # a comment, or a word
_VARIABLE = re.compile(r"\$(?:\{(\w+)\}|\((\w+)\)|(\w+))")
_JOINED = re.compile(r'(?:"[^"]*"|[^+])+')  # one of the values in +option+a+b
_INCLUDES, _DEFINES, _TOPS = ("-y", "-I", "-incdir"), ("-D", "-define"), ("-top", "--top", "--top-module")
_WITH_A_VALUE = ("-f", "-F", "-v", "-timescale", *_INCLUDES, *_DEFINES, *_TOPS)
_HARMLESS = re.compile(r"-sv|-sverilog|-g20\d\d|\+libext\+.*|\+v2k|-timescale.*")


@dataclass
class FileList:
    files: list[Path] = field(default_factory=list)
    includes: list[Path] = field(default_factory=list)  # searched for modules too
    defines: list[tuple[str, str]] = field(default_factory=list)
    top: str | None = None

    def read(self, path: Path, *, relative: bool = False, within: tuple[Path, ...] = ()) -> None:
        """A path in it starts at the current folder, or failing that at the list's; only the list's if `relative`."""
        if path.resolve() in within:
            raise InputError(f"{path} lists itself, directly or through another list")
        words = iter(_words(path))
        for word in words:
            option, value = _split(word)
            if option in _WITH_A_VALUE and not (value := value or next(words, "")):
                raise InputError(f"{path} ends with {option}, which needs a value")
            if option in ("-f", "-F"):
                nested = _found(value, path, relative)
                self.read(nested, relative=option == "-F", within=(*within, path.resolve()))
            else:
                self._take(option, value, path, relative)

    def _take(self, option: str, value: str, path: Path, relative: bool) -> None:
        values = _JOINED.findall(value) if option.startswith("+") else [value]
        if option in ("", "-v"):
            self.files.append(_found(value, path, relative))
        elif option in ("+incdir+", *_INCLUDES):
            self.includes += [_found(each, path, relative) for each in values]
        elif option in ("+define+", *_DEFINES):
            self.defines += [
                (each.partition("=")[0], each.partition("=")[2] if "=" in each else "1") for each in values
            ]
        elif option in _TOPS:
            self.top = value
        elif not _HARMLESS.fullmatch(option):
            warn(f"{path}: {option} is not an option that refmodel knows, and is ignored")


def _words(path: Path) -> list[str]:
    def value(found: re.Match[str]) -> str:
        if (name := found[found.lastindex or 0]) not in os.environ:
            raise InputError(f"{path} uses ${name}, which is not set")
        return os.environ[name]

    words = [found[1] for found in _WORD.finditer(read_text(path)) if found[1] and found[1] != "\\"]
    # A macro's value keeps its quotes, as it may be a string.
    words = [word.replace('\\"', '"') if "=" in word and word[0] in "+-" else word.replace('"', "") for word in words]
    return [_VARIABLE.sub(value, word) for word in words]


def _split(word: str) -> tuple[str, str]:
    """An option and any value that is joined to it, or no option and a file."""
    if found := re.fullmatch(r"(\+incdir\+|\+define\+|-I|-D)(.*)", word):
        return found[1], found[2]
    return (word, "") if word.startswith(("-", "+")) else ("", word)


def _found(name: str, listing: Path, relative: bool) -> Path:
    starts = [listing.parent] if relative else [Path(), listing.parent]
    for place in (start / spelling for spelling in (name, name.replace("\\", "/")) for start in starts):
        if place.exists():
            return place
    raise InputError(f"{listing} names {name}, which does not exist")
