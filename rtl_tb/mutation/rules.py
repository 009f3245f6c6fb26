"""The eight kinds of fault. Each rule lists every place in a file where its kind can go."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from rtl_tb.mutation.syntax import Source, is_size

_ORDERINGS = {"<": "<=", "<=": "<", ">": ">=", ">=": ">"}
_COMPARISONS = _ORDERINGS | {"==": "!=", "!=": "==", "===": "!==", "!==": "==="}
_SIGNS = {"+": "-", "-": "+", ">>>": ">>", "$signed": "$unsigned", "signed": "unsigned"}
_SHIFTS = ("<<", ">>", "<<<", ">>>")
_LOOSER_THAN_SUM = (*_SHIFTS, *_COMPARISONS, "&", "|", "^", "&&", "||", "?", ":")
_NAMED_CONSTANT = re.compile(r"(?:\w+::|`)?[A-Z][A-Z0-9_]+")
_LITERAL = re.compile(r"[0-9]*'s?[bodh]\s*[0-9a-f_]*[0-9a-f]", re.IGNORECASE)
_RESET = re.compile(r"(?:^|_)[an]?(?:rst|reset)(?:n|_n|_ni|_b)?(?:_i)?$", re.IGNORECASE)
_ACTIVE_LOW = re.compile(r"(?:^|_)n(?:rst|reset)|t_?(?:n|ni|b)(?:_i)?$", re.IGNORECASE)
_READY = re.compile(r"ready|rdy|advance|room", re.IGNORECASE)
_HALF = re.compile(r"half|round", re.IGNORECASE)


class Edit(NamedTuple):
    """Tokens `first` to `last` become `text`."""

    first: int
    last: int
    text: str


def _live(source: Source) -> Iterator[tuple[int, str]]:
    return ((index, source.words[index]) for index in sorted(source.live))


def comparison(source: Source) -> Iterator[Edit]:
    return (Edit(index, index, _COMPARISONS[word]) for index, word in _live(source) if word in _COMPARISONS)


def sign(source: Source) -> Iterator[Edit]:
    words, sensitive = source.words, set()
    for index, word in _live(source):
        if word in _SIGNS and (word != "+" or source.ends_operand(index - 1)):
            yield Edit(index, index, _SIGNS[word])
        cast = words[index - 2 : index + 2] == ["'", "(", word, ")"]
        beside = {words[other] for other in (index - 1, index + 1) if other in source.live}
        if cast or beside & {"*", *_ORDERINGS} or words[index + 1] == ">>>":
            sensitive.add(word)
    # One unsigned term makes a whole expression unsigned, which shows where it is extended, ordered or multiplied.
    for span in source.declarations:
        for index in (index for index in span if words[index] == "signed"):
            end = source.find(index, span.stop, "input", "output", ")")
            if any(words[name] in sensitive and words[name].isidentifier() for name in source.level(index, end)):
                yield Edit(index, index, "unsigned")


def rounding(source: Source) -> Iterator[Edit]:
    """A half that is added is left out, or made a little short, so that ties fall the other way."""
    for index, word in _live(source):
        if word != "+" or not source.ends_operand(index - 1):
            continue
        end = source.operand_end(index + 1, "+", "-", *_LOOSER_THAN_SUM)
        addend, after = source.words[index + 1 : end], source.words[end + (source.words[end] == ")")]
        if after in (">>", ">>>") or any(map(_HALF.search, addend)):
            yield Edit(index, end - 1, "")
            yield Edit(index, index, "- 1 +")


def shift(source: Source) -> Iterator[Edit]:
    for index, word in _live(source):
        if word in _SHIFTS:
            yield Edit(index, index, f"{word} 1 +")
            yield Edit(index, index, f"{word} -1 +")


def _is_constant(word: str) -> bool:
    return bool(_NAMED_CONSTANT.fullmatch(word) or re.match(r"[0-9]|'[01bodhs]", word))


def constant(source: Source) -> Iterator[Edit]:
    for index, word in _live(source):
        if word in ("'0", "'1"):
            yield Edit(index, index, "'1" if word == "'0" else "'0")
        elif word.isdecimal():
            yield Edit(index, index, str(int(word) + 1))
        elif _LITERAL.fullmatch(word):
            yield Edit(index, index, f"{word[:-1]}{int(word[-1], 16) ^ 1:x}")
        elif _NAMED_CONSTANT.fullmatch(word) and not is_size(word) and source.words[source.inside[index]] != "{":
            yield Edit(index, index, f"({word} + 1)")


def _is_limit(source: Source, arm: range, condition: Sequence[str]) -> bool:
    """Whether one arm of a choice is a constant, a run of one bit, or what the condition compares against."""
    words = source.words[arm.start : arm.stop]
    values = [word for word in words if re.search(r"\w", word)]
    if all(map(_is_constant, values)) or ("?" not in words and any(map(source.is_replication, arm))):
        return True
    return any(word in _ORDERINGS for word in condition) and len(words) == 1 and words[0] in condition


def saturation(source: Source) -> Iterator[Edit]:
    """A choice between a value and a limit always takes the value."""
    for index, word in _live(source):
        if word == "?":
            first, colon = source.operand_start(index - 1, "?", ":"), source.operand_end(index + 1, ":")
            arms = {"1'b0": range(index + 1, colon), "1'b1": range(colon + 1, source.operand_end(colon + 1, ":"))}
            for forced, arm in arms.items():
                if _is_limit(source, arm, source.words[first:index]):
                    yield Edit(first, index - 1, forced)
    starts = {each.start: each for each in source.assignments}
    for opener in source.conditions:
        close = source.partner.get(opener, opener)
        condition, guarded = source.words[opener:close], starts.get(close + 1 + (source.words[close + 1] == "begin"))
        ordered = guarded and any(word in _ORDERINGS for word in condition)
        if guarded and ordered and _is_limit(source, range(guarded.operator + 1, guarded.end), condition):
            yield Edit(opener + 1, close - 1, "1'b0")


def _released(name: str) -> str:
    return "1'b1" if _ACTIVE_LOW.search(name) else "1'b0"


def _unreset(source: Source, first: int, last: int) -> Iterator[Edit]:
    """One register at a time keeps its value."""
    for start, operator, end in (each for each in source.assignments if first <= each.start <= last):
        commas = [index for index in source.level(start + 1, operator - 1) if source.words[index] == ","]
        if commas and source.words[operator + 1 : end] in (["'0"], ["0"], ["'1"]):
            yield Edit(start + 1, commas[0], "")
            yield from (Edit(comma, source.operand_end(comma + 1) - 1, "") for comma in commas)
        else:
            yield Edit(start, end, f"/* {source.text[source.spans[start][0] : source.spans[operator - 1][1]]} */;")


def reset(source: Source) -> Iterator[Edit]:
    for index, word in _live(source):
        if _RESET.search(word):
            opener = source.inside[index]
            if opener in source.conditions and index + 1 == source.partner[opener] <= opener + 3:
                yield from _unreset(source, index + 2, source.statement_end(index + 2))
            else:
                yield Edit(index, index, _released(word))
    names = ((index, source.words[index]) for index in source.connections)
    yield from (Edit(index, index, f"{name}({_released(name)})") for index, name in names if _RESET.search(name))


def back_pressure(source: Source) -> Iterator[Edit]:
    """One use of a signal that says "go on" always says so."""
    for index, word in (*_live(source), *((index, source.words[index]) for index in source.connections)):
        going = "1'b0" if "stall" in word.lower() else "1'b1" if _READY.search(word) else ""
        if going and source.words[index + 1] not in ("[", "("):
            yield Edit(index, index, going if index in source.live else f"{word}({going})")


RULES: dict[str, Callable[[Source], Iterator[Edit]]] = {
    "comparison": comparison,
    "sign": sign,
    "rounding": rounding,
    "shift": shift,
    "constant": constant,
    "saturation": saturation,
    "reset": reset,
    "back-pressure": back_pressure,
}
