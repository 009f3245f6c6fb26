"""The kinds of value in a port file. Each function refuses a wrong one by its key."""

import re
from collections.abc import Iterable
from typing import Any

from refmodel.config.text import known_name
from refmodel.errors import InputError
from rtl_tb.design.wiring.links import Link
from rtl_tb.design.wiring.signals import Signal

NAME = r"[A-Za-z_][A-Za-z0-9_$]*"
PORT = rf"{NAME}(?:\.{NAME})?"  # or a signal of an interface port
_PIN = re.compile(rf"\s*({PORT})\s*(?:\[\s*([0-9]{{1,5}})\s*(?::\s*([0-9]{{1,5}})\s*)?\]\s*)?")
_LONGEST = 4096  # clocks of a latency or a reset


def table_of(given: object, names: Iterable[str], where: str) -> dict[str, Any]:
    """A TOML table under the spellings in `names`."""
    if not isinstance(given, dict):
        raise InputError(f"{where} must be a table, as in [{where}]")
    names, table = list(names), {}
    for name, value in given.items():
        key = known_name(name, names, f"key in [{where}]" if where else "key")
        if key in table:
            raise InputError(f"{f'{where}.' if where else ''}{key} is given twice; keep one")
        table[key] = value
    return table


def number_of(value: object, key: str, least: int, most: int = _LONGEST) -> int:
    if type(value) is not int or not least <= value <= most:
        hint = ", with no quotes" if isinstance(value, str) else ""
        raise InputError(f"{key} = {value!r} must be a whole number from {least} to {most}{hint}")
    return value


def name_of(value: object, key: str, pattern: str = NAME) -> str:
    if not isinstance(value, str) or not re.fullmatch(pattern, value.strip()):
        raise InputError(f"{key} = {value!r} must be a Verilog name in quotes")
    return value.strip()


def link_of(value: object, key: str, signal: Signal, what: str = "", least_bits: int = 0) -> Link:
    found = _PIN.fullmatch(value) if isinstance(value, str) else None
    if not found or int(found[3] or 0) > int(found[2] or 0):
        hint = "cannot be left out" if value is False else f"= {value!r} is not a port"
        raise InputError(f'{key} {hint}: name one, as in "name" or "name[7:0]"')
    part = range(int(found[3] or found[2]), int(found[2]) + 1) if found[2] else None
    bits = signal.bits
    return Link(key, what or signal.name, signal.name, signal.into_core, bits, least_bits or bits, found[1], part)


def prefix_of(value: object, where: str) -> str:
    return "" if value == "" else name_of(value, f"{where}.prefix", rf"{PORT}|{NAME}\.")


def flag_of(value: object, key: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{key} = {value!r} must be true or false, with no quotes")
    return value


def multiple_of(value: object, key: str, step: int, why: str) -> int:
    if type(value) is not int or value < 0:
        raise InputError(f"{key} = {value!r} must be a whole number such as 0x1000, with no quotes")
    if value % step:
        raise InputError(f"{key} = {value:#x} must be a multiple of {step}, {why}")
    return value
