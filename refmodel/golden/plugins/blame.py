"""A plug-in's mistakes, each with its file and line."""

import inspect
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FrameType
from typing import Any

from refmodel.errors import InputError, PluginError
from refmodel.golden.plugins.declaration import Source
from refmodel.golden.shapes import shape_text
from refmodel.golden.streams import Job


def _place(source: Source, file: str, line: int | None) -> str:
    path = Path(source.shown).with_name(Path(file).name) if _is_theirs(source, file) else file
    return f"{path}:{line or 1}"


def _is_theirs(source: Source, file: str) -> bool:
    return Path(file).parent == source.path.parent


def line_naming(source: Source, name: object = None) -> str:
    """Where the file first quotes `name`, or else sets PLUGIN: a mistake in data has no line of its own."""
    lines, words = source.text.split("\n"), (f'"{name}"', f"'{name}'", "PLUGIN =")
    found = (number for word in words for number, line in enumerate(lines, 1) if word in line)
    return f"{source.shown}:{next(found, 1)}"


def _code_of(function: Callable[..., Any]) -> Any:
    inner = getattr(function, "func", None) or getattr(function, "py_func", function)  # a partial, or numba's
    return getattr(inspect.unwrap(inner), "__code__", None)


def definition_of(source: Source, function: Callable[..., Any]) -> str:
    code = _code_of(function)
    return _place(source, code.co_filename, code.co_firstlineno) if code else line_naming(source)


def return_of(source: Source, function: Callable[..., Any], *args: object) -> str:
    """The line that returns from this call, which is run again to find it."""
    code, places, before = _code_of(function), [definition_of(source, function)], sys.getprofile()

    def watch(frame: FrameType, event: str, _: object) -> None:
        if event == "return" and frame.f_code is code:
            places.append(_place(source, code.co_filename, frame.f_lineno))

    sys.setprofile(watch)
    with suppress(Exception):
        function(*args)
    sys.setprofile(before)
    return places[-1]


def job_text(job: Job | None) -> str:
    if not job:
        return ""
    given = [f"{name} has {shape_text(array)}" for name, array in job.inputs.items()]
    return f" (in this job, {', '.join([*given, *(f'{name} is {value}' for name, value in job.registers.items())])})"


@contextmanager
def blamed(
    source: Source, what: str, function: Callable[..., Any] | None = None, job: Job | None = None
) -> Iterator[None]:
    """Give whatever the plug-in's code raises its place. An InputError about a `job` is no mistake: it refuses it."""
    try:
        yield
    except (PluginError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        frames = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
        if isinstance(error, SyntaxError):
            frames.append((error.filename or "", error.lineno))
        theirs = [frame for frame in frames if _is_theirs(source, frame[0])]
        place = _place(source, *theirs[-1]) if theirs else definition_of(source, function or str)
        if isinstance(error, InputError):
            raise (InputError if job else PluginError)(f"{place}: {error}") from error
        said = (error.msg if isinstance(error, SyntaxError) else str(error)).strip()
        raise PluginError(
            f"{place}: {what} raised {type(error).__name__}{said and ': '}{said}{job_text(job)}"
        ) from error
