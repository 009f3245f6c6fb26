"""Which file each `include means, and copies of the sources that a simulator would otherwise misread."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from refmodel.config.text import read_text
from refmodel.errors import InputError
from rtl_tb.design.reading.copies import copy_of, differing, is_marked
from rtl_tb.design.reading.keywords import LATEST, standard_of, with_names_escaped
from rtl_tb.design.reading.syntax import NOT_CODE, without_comments

_INCLUDE = re.compile(rf'`include\s*"([^"\n]+)"|{NOT_CODE}', re.DOTALL)
_GUARD = re.compile(r"\s*`ifndef\s+(\w+)\s+`define\s+\1\b")


class Preparation:
    """Simulators search one list of folders for every header. Where that would mislead, a copy names the header."""

    def __init__(self, includes: Sequence[Path], others: Sequence[Path], defines: Mapping[str, str]) -> None:
        """`others` are the folders that the user did not name as holding headers."""
        self._given, self._others, self._defines = includes, others, defines
        self.search = list(dict.fromkeys([*includes, Path.cwd(), *others]))
        self._prepared: dict[tuple[Path, str | None], Path] = {}
        self._originals: dict[Path, Path] = {}

    def prepared(self, file: Path, standard: str | None = None) -> Path:
        """The file itself if that will do. A header has the `standard` of the source that includes it."""
        if (key := (file, standard)) not in self._prepared:
            self._prepared[key] = file  # for a header that includes itself
            text = read_text(file)
            if not standard:
                may_be_older = file.suffix.lower() not in (".sv", ".svh")
                standard = standard_of(text, [file.parent, *self.search], self._defines) if may_be_older else LATEST
            edited = _INCLUDE.sub(lambda found: self._directive(found, file, standard), text)
            if (edited := with_names_escaped(edited, standard)) != text or is_marked(file):
                self._prepared[key] = copy_of(file.name, edited)
                self._originals[self._prepared[key].resolve()] = file
        return self._prepared[key]

    def _directive(self, found: re.Match[str], includer: Path, standard: str) -> str:
        with suppress(InputError):  # a clash matters only if no `ifdef hides the line
            if found[1] and (header := self._header(found[1], includer)):
                is_found, copy = self._make_findable(found[1], header, includer), self.prepared(header, standard)
                if copy != header or not is_found:
                    return found[0].replace(f'"{found[1]}"', f'"{copy}"')
        return found[0]

    def _make_findable(self, name: str, header: Path, includer: Path) -> bool:
        """Whether the search list leads to `header`, if need be with the includer's folder at its end."""
        if not _matches(name, self.search):
            self.search.append(includer.parent)
        return not differing([header, *_matches(name, self.search)[:1]])

    def _header(self, name: str, includer: Path) -> Path | None:
        """Tools look beside the includer, in the include folders and in the current one, each in its own order."""
        usual = [*_matches(name, [includer.parent]), *_matches(name, self._given)[:1], *_matches(name, [Path.cwd()])]
        found = usual or _matches(name, self._others)
        if clash := differing(found):
            raise _ambiguous(name, includer, *clash)
        return next(iter(found), None)

    def require_plain(self, included: Iterable[tuple[Path, str]]) -> None:
        """Refuses a header that tools would not agree on. `included` has each includer and the name that it gives."""
        guarded: dict[tuple[str, str], Path] = {}
        for place, name in included:
            includer = self._originals.get(place.resolve(), place)
            if not (header := self._header(name, includer)):
                continue
            if not self._make_findable(name, header, includer):  # a macro gave the name, so no copy could mend it
                raise _ambiguous(name, includer, header, _matches(name, self.search)[0])
            header = self._originals.get(header, header)
            guard = _GUARD.match(without_comments(read_text(header)))
            if guard and (clash := differing([guarded.setdefault((header.name, guard[1]), header), header])):
                raise InputError(
                    f"{clash[0]} and {clash[1]} differ, and share the guard {guard[1]}, so that some tools would skip"
                    " the second: keep one, or give each its own guard"
                )


def _matches(name: str, folders: Iterable[Path]) -> list[Path]:
    return [(folder / name).resolve() for folder in folders if (folder / name).is_file()]


def _ambiguous(name: str, includer: Path, one: Path, other: Path) -> InputError:
    return InputError(
        f'{includer} includes "{name}", which is {one} to some tools and {other} to others:'
        " rename or remove one, or include it by its path"
    )
