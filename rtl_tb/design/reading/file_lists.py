"""File lists (.f), as simulators take them."""

import glob
import os
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from refmodel.config.text import read_text
from refmodel.errors import InputError
from refmodel.progress import warn

_WORD = re.compile(r"""/\*.*?\*/|(?://|\#)[^\n]*|((?:"[^"\n]*"|\S)+)""", re.DOTALL)  # a comment, or a word
_COMMENT_MARK = re.compile(r'"[^"]*"|(//|/\*|\#)')
_VARIABLE = re.compile(r"\$(?:\{(\w+)\}|\((\w+)\)|(\w+))")
_JOINED = re.compile(r'(?:"[^"]*"|[^+])+')  # one of the values in +option+a+b
_PASTED = str.maketrans("\u201c\u201d", '""', "\u200b\ufeff\x1a")

# What each simulator calls the options that decide which text is compiled.
_SPELLINGS = {
    "list": "-f -file --file",
    "relative list": "-F",
    "library": "-v --libfile",
    "library folder": "-y --libdir --sourcelibdir +libdir+",
    "library suffix": "+libext+ -libext --libext -Y --sourcelibext",
    "include": "+incdir+ -I -incdir -i --include --include-directory",
    "define": "+define+ -D -define -d --define --define-macro",
    "undefine": "-U --undefine-macro",
    "parameter": "-G -pvalue+ +parameter+",
    "top": "-top --top --top-module -s",
    "harmless": "-timescale --timescale",
}
_MEANINGS = {option: meaning for meaning, options in _SPELLINGS.items() for option in options.split()}
_WITH_ITS_VALUE = re.compile(r"([+-][a-z]+\+|-[IDUG]|--[a-z-]+(?==))=?(.*)")
_HARMLESS = re.compile(r"--?sv|-sverilog|-g20\d\d|\+v2k|--?timescale=.*|\+timescale\+.*")
_SOURCES = (".v", ".sv", ".vh", ".svh", ".vhd", ".vhdl", ".f", ".vlt")
_NO_HDL = (".c", ".cc", ".cpp", ".o", ".so", ".sdc", ".xdc", ".tcl", ".do", ".hex", ".mem", ".mif", ".coe")


@dataclass
class Libraries:
    """Where a module is looked for if no source defines it."""

    files: list[Path] = field(default_factory=list)
    folders: list[Path] = field(default_factory=list)
    suffixes: list[str] = field(default_factory=list)


@dataclass
class FileList:
    files: list[Path] = field(default_factory=list)
    includes: list[Path] = field(default_factory=list)
    libraries: Libraries = field(default_factory=Libraries)
    defines: list[tuple[str, str]] = field(default_factory=list)
    parameters: list[tuple[str, str]] = field(default_factory=list)
    top: str | None = None

    def add(self, file: Path) -> None:
        if file.suffix.lower() in _NO_HDL:
            warn(f"{file} is not HDL, and is left out")
        elif file.suffix.lower() != ".vlt":  # Verilator's waivers, for a lint that is not run here
            self.files.append(file)

    def read(self, path: Path, *, relative: bool = False, within: tuple[Path, ...] = ()) -> None:
        """A path in it starts at the current folder, or failing that at the list's; only the list's if `relative`."""
        if path.resolve() in within:
            raise InputError(f"{path} lists itself, directly or through another list")
        listing = _Listing(path, relative)
        for meaning, value in listing.entries():
            if meaning in ("list", "relative list") or (meaning == "file" and value.lower().endswith(".f")):
                for nested in listing.files(value):
                    self.read(nested, relative=meaning == "relative list", within=(*within, path.resolve()))
            else:
                self._take(meaning, value, listing)

    def _take(self, meaning: str, value: str, listing: "_Listing") -> None:
        name, equals, setting = value.partition("=")
        match meaning:
            case "file":
                for file in listing.files(value):
                    self.add(file)
            case "library":
                self.libraries.files += listing.files(value)
            case "library folder":
                self.libraries.folders += listing.folders(value)
            case "library suffix":
                self.libraries.suffixes.append(value)
            case "include":
                self.includes += listing.folders(value)
            case "define":
                self.defines.append((name, setting if equals else "1"))
            case "undefine":
                self.defines = [each for each in self.defines if each[0] != name]
            case "parameter":
                if not re.fullmatch(r"(\w+\.)?\w+=.+", value):
                    raise InputError(f"{listing.path} sets {value}: only NAME=VALUE of the top module can be set")
                self.parameters.append((name.rpartition(".")[2], setting))
            case "top":
                self.top = value


@dataclass
class _Listing:
    path: Path
    relative: bool

    def entries(self) -> Iterator[tuple[str, str]]:
        """Each file or value, with its meaning."""
        words = deque(self._words())
        while words:
            word = words.popleft()
            joined = _WITH_ITS_VALUE.fullmatch(word)
            option, value = joined.groups() if joined and joined[1] in _MEANINGS else (word, "")
            if not word.startswith(("-", "+")):
                yield "file", word
            elif option.endswith("+") and option in _MEANINGS:
                yield from ((_MEANINGS[option], each) for each in _JOINED.findall(value))
            elif option in _MEANINGS:
                if not (value or words):
                    raise InputError(f"{self.path} ends with {option}, which needs a value")
                yield _MEANINGS[option], value or words.popleft()
            elif word == "-l" and words and _is_source(words[0]):  # to Icarus; to others, it names the log
                yield "library", words.popleft()
            elif re.fullmatch(r"-g\w+=.+", word):
                yield "parameter", word[2:]
            elif not _HARMLESS.fullmatch(word):
                while word.startswith("-") and words and not (words[0].startswith(("-", "+")) or _is_source(words[0])):
                    word += f" {words.popleft()}"
                warn(f"{self.path}: {word} is not an option that refmodel knows, and is ignored")

    def _words(self) -> Iterator[str]:
        text, place = read_text(self.path).translate(_PASTED), 0
        while found := _WORD.search(text, place):
            word = self._before_comment(found[1] or "")
            place = found.start() + len(word) if word else found.end()
            if word and word != "\\":
                # A macro's value keeps its quotes, as it may be a string.
                yield self._expanded(word.replace('\\"', '"') if _sets_a_value(word) else word.replace('"', ""))

    def _before_comment(self, word: str) -> str:
        """A comment may touch a word, but `rtl//a.v` and `rtl/*.v` are paths, and `#1` may be a macro's value."""
        for mark in (found for found in _COMMENT_MARK.finditer(word) if found[1]):
            before, after = word[: mark.start()], word[mark.end() :]
            if mark[1] == "#" and _sets_a_value(before):
                continue
            start = re.split(r"\+|^-I|^--[a-z-]+=", before)[-1] if word[0] in "+-" else before
            rest = re.split(r"\+" * (word[0] == "+") or "$", _COMMENT_MARK.split(after)[0])[0]
            name = self._expanded(f"{start}{mark[1]}{rest}".replace('"', ""), strict=False)
            if _is_source(before.strip('"')) or not (rest and (self._places(name) or _is_source(name))):
                return before
        return word

    def _expanded(self, word: str, *, strict: bool = True) -> str:
        def value(found: re.Match[str]) -> str:
            if (name := found[found.lastindex or 0]) not in os.environ and strict:
                raise InputError(f"{self.path} uses ${name}, which is not set")
            return os.environ.get(name, "")

        return _VARIABLE.sub(value, word)

    def _places(self, name: str) -> list[Path]:
        """What a name or a pattern stands for."""
        starts = [self.path.parent] if self.relative else [Path(), self.path.parent]
        for spelling in (os.path.expanduser(each) for each in (name, name.replace("\\", "/"))):  # noqa: PTH111
            for start in starts:
                if os.path.exists(start / spelling):  # noqa: PTH110, as Path.exists raises for a name that is too long
                    return [start / spelling]
                if "*" in spelling and (found := glob.glob(spelling, root_dir=start)):  # noqa: PTH207
                    return [start / each for each in sorted(found)]
        return []

    def files(self, name: str) -> list[Path]:
        if not (places := self._places(name)):
            raise InputError(f"{self.path} names {name}, which does not exist")
        if any(place.is_dir() for place in places):
            raise InputError(f"{self.path} names {name}, which is a folder: put -y or +incdir+ before it")
        return places

    def folders(self, name: str) -> list[Path]:
        if not (found := [place for place in self._places(name) if place.is_dir()]):
            warn(f"{self.path} names the folder {name}, which does not exist")  # no simulator minds
        return found


def _is_source(word: str) -> bool:
    return word.lower().endswith(_SOURCES) and "=" not in word


def _sets_a_value(word: str) -> bool:
    return bool(re.match(r"[+-].*=|\w+=", word)) and not re.match(r"--(?!define)[a-z-]+=", word)
