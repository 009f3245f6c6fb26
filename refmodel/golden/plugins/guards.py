"""A plug-in's functions, wrapped so that all that they return is checked before anything relies on it."""

import functools
import operator
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import fields, replace
from itertools import chain
from typing import Any

import numpy as np

from refmodel.config.settings import Config
from refmodel.errors import InputError, PluginError
from refmodel.golden.case import Case
from refmodel.golden.catalog import BLOCK_NAMES, stock_block
from refmodel.golden.drawn.extremes import EXTREME_CASES
from refmodel.golden.drawn.jobs import drawn_job
from refmodel.golden.expected import require_job
from refmodel.golden.plugins.blame import blamed, definition_of, job_text, line_naming, return_of
from refmodel.golden.plugins.checks import (
    Flaw,
    require_distinct,
    require_list,
    require_name,
    require_ports,
    require_words,
)
from refmodel.golden.plugins.declaration import PictureFilter, PluggedBlock, Source
from refmodel.golden.plugins.results import checked_planes, checked_result, first_difference, whole_numbers
from refmodel.golden.real_size.suite import every_real_size_name
from refmodel.golden.streams import Block, Job, Model, Ports, RealSize, Result

PortsOf = Callable[[Config], Ports]

_ALWAYS_TWICE = 20_000  # beats. Of larger jobs, which may be slow, the first few alone are run twice.
_FIRST_FEW = 2
_OUR_CASES = re.compile("|".join([*EXTREME_CASES, r"random_\d+_\d+", "video(_.*)?"]))


class _Guard:
    """Of one function. Each call gets copies of its arguments, so the plug-in may change them."""

    def __init__(self, source: Source, function: Callable[..., Any], what: str) -> None:
        self._source, self._function, self._what = source, function, what
        self._repeats_left = _FIRST_FEW

    def call(self, check: Callable[[Any], Any], config: Config, *args: object) -> Any:
        job = args[0] if args and isinstance(args[0], Job) else None
        copies = [arg if isinstance(arg, np.random.Generator) else deepcopy(arg) for arg in args]
        with blamed(self._source, self._what, self._function, job):
            made = self._function(config, *copies)
            made = list(made) if hasattr(made, "__next__") else made
        try:
            return check(made)
        except InputError as error:
            place = return_of(self._source, self._function, config, *deepcopy(args))
            if isinstance(error, Flaw) and error.name and str(error.name) in self._source.text:
                place = line_naming(self._source, error.name)
            raise PluginError(f"{place}: {self._what}: {error}{job_text(job)}") from None

    def call_twice(self, beats: int, check: Callable[[Any], Any], config: Config, *args: object) -> Any:
        made = self.call(check, config, *args)
        if beats <= _ALWAYS_TWICE or self._repeats_left > 0:
            self._repeats_left -= beats > _ALWAYS_TWICE
            if difference := first_difference(made, self.call(check, config, *args)):
                raise PluginError(
                    f"{definition_of(self._source, self._function)}: {self._what} gave different results in two calls"
                    f" with the same arguments: {difference}. It must use nothing but its arguments"
                )
        return made


def _ports(guard: _Guard, stock: Block | None, *, is_drawn: bool) -> PortsOf:
    @functools.lru_cache(maxsize=64)
    def ports(config: Config) -> Ports:
        def check(made: object) -> Ports:
            if stock and made != stock.ports(config):
                raise Flaw(f"a replacement keeps the ports of our {stock.name}; a new block needs another name")
            checked = require_ports(made)
            if is_drawn:
                drawn_job(checked, np.random.default_rng(0))
            return checked

        checked: Ports = guard.call(check, config)
        return checked

    return ports


def _model(guard: _Guard, ports: PortsOf, *, real: bool = False) -> Model:
    def model(config: Config, job: Job, previous: Result | None) -> Result:
        beats = sum(array[..., 0].size for array in chain(job.inputs.values(), job.memories.values()))
        check = functools.partial(checked_result, ports(config), job, previous, real=real)
        result: Result = guard.call_twice(beats, check, config, job, previous)
        return result

    return model


def _checked_jobs(ports: Ports, jobs: Any) -> list[Job]:
    require_list(jobs, Job, "jobs")
    if not jobs:
        raise InputError("a case needs at least one job")
    checked: list[Job] = []
    for job in jobs:
        try:
            registers = {name: operator.index(value) for name, value in job.registers.items()}
            arrays = [
                {n: whole_numbers(n, array) for n, array in given.items()} for given in (job.inputs, job.memories)
            ]
        except (TypeError, AttributeError):
            raise InputError("a Job takes whole numbers by register, then arrays by input") from None
        checked.append(Job(registers, *arrays))
        require_job(ports, checked[-1], is_first=len(checked) == 1)
    return checked


def _jobs(guard: _Guard, ports: PortsOf) -> Callable[..., list[Job]]:
    return lambda config, *args: guard.call(functools.partial(_checked_jobs, ports(config)), config, *args)


def _cases(guard: _Guard, ports: PortsOf) -> Callable[[Config], Iterable[Case]]:
    def check(config: Config, cases: Any) -> list[Case]:
        require_list(cases, Case, "what it gives")
        require_distinct((case.name for case in cases), "cases")
        for case in cases:
            if _OUR_CASES.fullmatch(str(case.name)) or case.name in every_real_size_name(stock_block("gme"), Config()):
                raise Flaw(f"refmodel itself makes a case named {case.name}: choose another name", case.name)
            require_name(case.name, "case")
            require_words(case.catches, f"what {case.name} catches", case.name)
        return [replace(case, jobs=_checked_jobs(ports(config), case.jobs)) for case in cases]

    return lambda config: guard.call(functools.partial(check, config), config)


def _checked_bins(bins: object) -> dict[str, bool]:
    if not isinstance(bins, Mapping) or any(np.ndim(reached) for reached in bins.values()):
        raise InputError("it must return True or False for each bin, by name")
    return {str(name): bool(reached) for name, reached in bins.items()}


def guarded_block(source: Source, block: Block) -> PluggedBlock:
    """What a replacement keeps of our block needs no guard."""
    stock = stock_block(block.name) if block.name in BLOCK_NAMES else None
    parts = {item.name: getattr(block, item.name) for item in fields(Block)}

    def wrap(owner: object, name: str, wrapper: Callable[[_Guard], Any]) -> Any:
        function = getattr(owner, name)
        if function is None and name not in ("ports", "model"):
            return getattr(stock, name, None) if name != "float_model" else None
        if not callable(function):
            raise Flaw(f"`{name}` of block {block.name} must be a function", block.name)
        if function is getattr(stock, name, None):
            return function
        return wrapper(_Guard(source, function, f"`{name}` of {block.name}"))

    ports = parts["ports"] = wrap(
        block, "ports", lambda guard: _ports(guard, stock, is_drawn=not (stock or block.random_jobs))
    )
    parts["model"] = wrap(block, "model", lambda guard: _model(guard, ports))
    parts["float_model"] = wrap(block, "float_model", lambda guard: _model(guard, ports, real=True))
    parts["corner_cases"] = wrap(block, "corner_cases", lambda guard: _cases(guard, ports))
    parts["random_jobs"] = wrap(block, "random_jobs", lambda guard: _jobs(guard, ports))
    parts["coverage_bins"] = wrap(block, "coverage_bins", lambda guard: functools.partial(guard.call, _checked_bins))
    if stock and block.real_size in (None, stock.real_size):
        parts["real_size"] = stock.real_size
    elif sized := block.real_size:
        if not isinstance(sized, RealSize):
            raise Flaw(f"`real_size` of block {block.name} must be a RealSize", block.name)
        frames, lists = (wrap(sized, name, lambda guard: _jobs(guard, ports)) for name in ("frame_jobs", "list_jobs"))
        parts["real_size"] = replace(sized, frame_jobs=frames, list_jobs=lists)
    return PluggedBlock(**parts)


def guarded_filter(source: Source, function: PictureFilter) -> PictureFilter:
    guard = _Guard(source, function, "the picture filter")

    def apply(config: Config, *planes: Any) -> Sequence[Any]:
        check = functools.partial(checked_planes, planes, config.pixel_bits)
        filtered: Sequence[Any] = guard.call_twice(planes[0].size, check, config, *planes)
        return filtered

    return apply
