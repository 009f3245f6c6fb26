"""The little that is read from VHDL text without GHDL, which sets no generic of a vector or real type."""

import re
from collections.abc import Iterator, Mapping

from refmodel.errors import InputError

_NOT_CODE = re.compile(r"""--[^\n]*|/\*.*?\*/|"[^"\n]*"|(?<![\w)])'.'""", re.DOTALL)
_DECLARATION = re.compile(r"\s*(?:constant\s)?(?P<names>[\w\s,]+):\s*(?:in\s)?(?P<type>.*?)\s*(?::=.*)?", re.DOTALL)


def code_of(text: str) -> str:
    """In lower case, with spaces for comments and literals, so that every character keeps its place."""
    blanked = _NOT_CODE.sub(lambda found: re.sub(".", " ", found[0]), text)
    return re.sub("[A-Z]+", lambda found: found[0].lower(), blanked)


def _items(code: str, start: int) -> Iterator[tuple[int, int]]:
    """The spans between semicolons, from just inside a bracket to its end."""
    depth = 0
    for mark in re.compile("[();]").finditer(code, start):
        depth += (mark[0] == "(") - (mark[0] == ")")
        if depth < 0 or (not depth and mark[0] == ";"):
            yield start, mark.start()
            start = mark.end()
        if depth < 0:
            return


def _literal(value: str, kind: str) -> str:
    """A shell strips quotes, so they are put back where the type needs them."""
    bare, mark = value.strip("\"'"), re.findall(r"[\w.]+", kind)[0].rpartition(".")[2]
    if mark == "boolean":
        return {"0": "false", "1": "true"}.get(bare, bare)
    if mark in ("std_logic", "std_ulogic", "bit", "character"):
        return f"'{bare}'"
    if mark == "string" or (mark.endswith(("_vector", "signed")) and re.fullmatch("[01]+", bare)):
        return f'"{bare}"'
    return bare if mark in ("integer", "natural", "positive") else value


def with_generics(text: str, entity: str, generics: Mapping[str, str]) -> str:
    """The entity's file with other defaults. Every line keeps its number."""
    code, left = code_of(text), {name.lower(): value for name, value in generics.items()}
    clause = re.search(rf"\bentity\s+{entity}\s+is\s+generic\s*\(", code)
    for start, end in reversed(list(_items(code, clause.end()) if clause else ())):
        if not (found := _DECLARATION.fullmatch(code, start, end)):
            continue
        if not left.keys() & (names := re.findall(r"\w+", found["names"])):
            continue
        kind, rest = found["type"], text[found.end("type") : end]
        one_line = _NOT_CODE.sub(lambda part: part[0] if part[0][0] in "\"'" else " ", rest).replace("\n", " ")
        defaults = (f" := {_literal(left.pop(name), kind)}" if name in left else one_line for name in names)
        declared = "; ".join(f"{n} : {' '.join(kind.split())}{d}" for n, d in zip(names, defaults, strict=True))
        text = f"{text[:start]}{declared}{re.sub('.', '', text[start:end])}{text[end:]}"
    if left:
        raise InputError(f"{entity} has no generic {next(iter(left))!r}: check its spelling")
    return text


def is_instantiated(entity: str, code: str) -> bool:
    return bool(re.search(rf"\b(?:entity\s+\w+\.|component\s+){entity}\b", code))


def is_bound_by_default(entity: str, code: str) -> bool:
    """Whether some instance may leave the choice of architecture to the order of analysis."""
    is_component = re.search(rf"\bcomponent\s+{entity}\b", code)
    is_configured = re.search(rf"\buse\s+entity\s+\w+\.{entity}\s*\(", code)
    return bool((is_component and not is_configured) or re.search(rf"\bentity\s+\w+\.{entity}\b(?!\s*\()", code))


def configured_entity(configuration: str, code: str) -> str:
    return str(re.findall(rf"\bconfiguration\s+{configuration}\s+of\s+(?:\w+\.)?(\w+)", code)[0])
