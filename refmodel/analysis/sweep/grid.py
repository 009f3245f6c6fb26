"""The configurations that a sweep tries: a grid from KEY=A,B,C words, and single ones."""

import itertools
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from refmodel.config.files import load_config, parse_setting, split_assignment, with_settings
from refmodel.config.settings import SETTINGS, Config
from refmodel.errors import InputError

MOST_POINTS = 100_000

Axes = Mapping[str, Sequence[object]]


class Point(NamedTuple):
    changes: dict[str, object]
    config: Config | None  # None if the changes do not go together
    error: str = ""


def _values(name: str, word: str) -> list[object]:
    span = re.fullmatch(r"\s*([0-9]{1,6})\s*\.\.\s*([0-9]{1,6})\s*", word)
    if span and int(span[1]) <= int(span[2]):
        return list(range(int(span[1]), int(span[2]) + 1))
    return [parse_setting(name, word)[1]]


def parse_axes(words: Iterable[str]) -> Axes:
    """A key may come twice. A..B stands for every whole number from A to B."""
    axes: dict[str, dict[object, None]] = {}
    for word in words:
        name, _, listed = word.partition("=")
        if not listed.strip(", "):
            raise InputError(f"--vary {word!r} is not KEY=A,B,C, as in cell_frac=0,2,4 or cell_frac=0..4")
        key = parse_setting(name, "")[0]
        for value in (value for part in listed.split(",") if part.strip() for value in _values(key, part)):
            if not SETTINGS[key].accepts(value):
                raise InputError(f"{key} = {value!r} is not allowed: it must be {SETTINGS[key].describe_allowed()}")
            axes.setdefault(key, {})[value] = None
    if (count := math.prod(map(len, axes.values()))) > MOST_POINTS:
        raise InputError(f"the grid has {count:,} points, over the limit of {MOST_POINTS:,}: vary less")
    return {key: list(values) for key, values in axes.items()}


def grid_points(base: Config, axes: Axes) -> list[Point]:
    """Every combination, with the last key changing fastest."""
    points = []
    for values in itertools.product(*axes.values()) if axes else ():
        changes = dict(zip(axes, values, strict=True))
        try:
            points.append(Point(changes, with_settings(base, changes)))
        except InputError as error:
            points.append(Point(changes, None, str(error)))
    if points and not any(point.config for point in points):
        raise InputError(points[0].error)
    return points


def named_point(base: Config, word: str) -> Point:
    """A preset or a file, or else the base with the changes in KEY=VALUE,KEY=VALUE."""
    if "=" in word and not os.path.exists(word):  # noqa: PTH110 (`Path` raises on a name that is too long)
        return Point({"try": word}, with_settings(base, map(split_assignment, word.split(","))))
    return Point({"try": word}, load_config(word))
