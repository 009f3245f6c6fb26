"""Whether a declaration can be built: its names must suit files, Python, SystemVerilog and VHDL at once."""

import keyword
import re
from collections.abc import Iterable, Sequence
from typing import Any

from refmodel.errors import InputError
from refmodel.fixed.formats import Format
from refmodel.golden.expressions import names_in
from refmodel.golden.plugins.declaration import Setting
from refmodel.golden.streams import Field, Memory, Ports, Stream

_NAME = re.compile(r"[a-z](_?[a-z0-9]){0,62}")
_TAKEN = {
    "block": ("all", "chip"),
    "stream": ("cfg", "mem", "registers", "filled", "self"),
    "field": ("present", "padding", "tlast", "tuser"),
}


class Flaw(InputError):
    """In the part of a declaration that bears `name`."""

    def __init__(self, message: str, name: object = None) -> None:
        super().__init__(message)
        self.name = name


def require_name(name: object, what: str) -> None:
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise Flaw(f"{name!r} cannot name a {what}: use small letters, digits and single underscores", name)
    if name in _TAKEN.get(what, ()) or (what in ("register", "setting") and keyword.iskeyword(name)):
        raise Flaw(f"{name!r} cannot name a {what}, as it has another use: choose another name", name)


def require_list(given: Any, kind: type, what: str) -> None:
    if not isinstance(given, list | tuple) or not all(isinstance(each, kind) for each in given):
        raise Flaw(f"{what} must be a list of {kind.__name__}")


def require_distinct(names: Iterable[str], what: str) -> None:
    listed = list(names)
    if twice := [name for name in listed if listed.count(name) > 1]:
        raise Flaw(f"two {what} are named {twice[0]}", twice[0])


def _require_field(item: Field, what: str) -> None:
    require_name(item.name, what)
    word, allowed = item.format, item.allowed
    if not isinstance(word, Format) or type(word.bits) is not int or type(word.frac) is not int:
        raise Flaw(f"the format of {item.name} must be unsigned(bits) or signed(bits), in whole numbers", item.name)
    if not 1 <= word.bits <= 63 + word.signed:
        raise Flaw(f"{item.name} has {word.bits} bits, but a field has 1 to 63, or 64 if it is signed", item.name)
    if allowed is not None and not (isinstance(allowed, range) and allowed and allowed.step == 1):
        raise Flaw(f"what {item.name} allows must be range(least, most + 1), with least at most as large", item.name)
    if allowed and not word.least <= allowed[0] <= allowed[-1] <= word.most:
        raise Flaw(f"{item.name} allows {allowed[0]} to {allowed[-1]}, which {word} cannot hold", item.name)
    require_words(item.meaning, f"the meaning of {item.name}", item.name)


def require_words(text: object, what: str, name: str) -> None:
    """It goes into HDL comments and table cells."""
    if not isinstance(text, str) or not text.isprintable() or text.endswith("\\"):
        raise Flaw(f"{what} must be one line of text", name)


def _require_known(text: str, registers: Sequence[str], user: str) -> None:
    try:
        names = names_in(text)
    except InputError as error:
        raise Flaw(str(error), text) from None
    if unknown := [name for name in names if name not in registers]:
        raise Flaw(f"{user} uses {unknown[0]}, which is no register or earlier input of the block", text)


def _require_stream(stream: Stream, registers: Sequence[str], earlier: Sequence[str]) -> None:
    require_name(name := stream.name, "stream")
    require_words(stream.meaning, f"the second argument of stream {name}, its meaning,", name)
    require_list(stream.fields, Field, f"the fields of {name}")
    if not stream.fields:
        raise Flaw(f"stream {name} has no field", name)
    for item in stream.fields:
        _require_field(item, "field")
    require_distinct((item.name for item in stream.fields), f"fields of {name}")
    if stream.shape not in earlier and not (isinstance(stream.shape, tuple) and len(stream.shape) == 2):
        raise Flaw(f"the shape of {name} must be (lines, beats), or the name of an earlier input", name)
    for axis, size in enumerate(stream.sizes):
        least = 0 if axis and stream.may_be_empty else 1
        if isinstance(size, str) and size not in earlier:
            _require_known(size, registers, f"the shape of {name}")
        elif not isinstance(size, str | None):
            span = range(size, size + 1) if type(size) is int else size
            if not isinstance(span, range) or not span or span.step != 1 or span[0] < least:
                raise Flaw(f"{size!r} is no size for {name}: give a number or a range, from {least} up", name)
    if stream.may_be_empty and stream.sizes[0] not in (1, *earlier):
        raise Flaw(f"{name} may be empty, so it is a list: give it the shape (1, beats)", name)


def require_ports(ports: object) -> Ports:
    if not isinstance(ports, Ports):
        raise Flaw(f"`ports` must return Ports, not {type(ports).__name__}")
    require_list(ports.registers, Field, "the registers")
    require_list(ports.memories, Memory, "the memories")
    for what in ("inputs", "outputs", "traces"):
        require_list(getattr(ports, what), Stream, f"the {what}")
    if not ports.inputs or not ports.outputs:
        raise Flaw("a block needs at least one input and one output")
    for item in ports.registers:
        _require_field(item, "register")
    registers, inputs = [item.name for item in ports.registers], [stream.name for stream in ports.inputs]
    for number, stream in enumerate((*ports.inputs, *ports.outputs)):
        _require_stream(stream, registers, inputs[:number])
    for trace in ports.traces:
        _require_stream(Stream(trace.name, trace.meaning, trace.fields), registers, inputs)
    require_distinct([*registers, *inputs], "registers or inputs")
    require_distinct((stream.name for stream in (*ports.inputs, *ports.outputs, *ports.traces)), "streams")
    if not isinstance(ports.requires, dict) or not all(isinstance(text, str) for text in ports.requires):
        raise Flaw('`requires` must map each condition to its words, as {"low <= high": "low is at most high"}')
    for condition in ports.requires:
        _require_known(condition, registers, "a condition")
    return ports


def require_setting(setting: Setting) -> None:
    require_name(name := setting.name, "setting")
    require_words(setting.meaning, f"the meaning of {name}", name)
    allowed, kind = setting.allowed, type(setting.default)
    if kind not in (int, bool, str) or not isinstance(allowed, range | list | tuple) or setting.default not in allowed:
        raise Flaw(f"the default of {name} must be a switch, or a whole number or word among those allowed", name)
    if any(type(each) is not kind for each in allowed[:1000]):
        raise Flaw(f"give {name} the range or the list of values that it allows, all of its default's type", name)
    for word in allowed if kind is str else ():
        require_name(word, "choice")
