"""The configuration of a run that has plug-ins: a subclass of `Config` that has their keys too."""

from collections.abc import Callable, Mapping
from dataclasses import field, fields, make_dataclass
from typing import Any, NamedTuple

from refmodel.config.settings import SETTINGS, Config, Setting

STOCK_KEYS = tuple(SETTINGS)


class Extension(NamedTuple):
    """What plug-ins add. A plain `Config` has none of it, and so always runs the stock datapath."""

    settings: Mapping[str, tuple[object, Setting]] = {}  # each with its default
    stand_ins: Callable[[Config], Mapping[str, Callable[..., Any]]] = lambda _: {}  # for the datapath's blocks, by name
    picture_filters: tuple[Callable[..., Any], ...] = ()
    changes: tuple[str, ...] = ()  # to the datapath, each as "FILE replaces the blender"
    version: str = ""  # of the plug-ins that make them
    reduce: Callable[[Config], tuple[Any, ...]] | None = None  # for pickle, so that another process gets the plug-ins


_current: list[type[Config]] = [Config]


def extend_configs(extension: Extension | None) -> None:
    """Make `extended` give configurations with this extension, in place of any earlier one."""
    for key in SETTINGS.keys() - STOCK_KEYS:
        del SETTINGS[key]
        delattr(Config, key)
    _current[0] = Config
    if extension:
        for key, (default, setting) in extension.settings.items():
            SETTINGS[key] = setting
            setattr(Config, key, default)  # what a plain one gives, as does one stored without the key
        own = [(key, object, field(default=default)) for key, (default, _) in extension.settings.items()]
        namespace = {"_extension": extension, "__reduce__": extension.reduce}
        _current[0] = make_dataclass("Config", own, bases=(Config,), namespace=namespace, frozen=True, kw_only=True)


def values_of(config: Config) -> dict[str, Any]:
    return {key.name: getattr(config, key.name) for key in fields(config)}


def extended(config: Config, **values: Any) -> Config:
    """`config` under the plug-ins that are loaded now."""
    known = {key: value for key, value in values_of(config).items() if key in SETTINGS}
    return _current[0](**known | values)


def without_plugins(config: Config) -> Config:
    return Config(**{key: getattr(config, key) for key in STOCK_KEYS})


def extension_of(config: Config) -> Extension:
    return getattr(config, "_extension", Extension())
