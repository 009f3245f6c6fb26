"""Configurations from presets, files and KEY=VALUE words, and back to files."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from pathlib import Path

import tomli_w

from refmodel.config.bounds import PLANE_WORD, refuse_overflow
from refmodel.config.extension import STOCK_KEYS, extended
from refmodel.config.settings import SETTINGS, Config
from refmodel.config.text import known_name, read_toml
from refmodel.errors import InputError

PRESETS = {file.stem: file for file in sorted(Path(__file__).with_name("presets").glob("*.toml"))}
_SWITCH_WORDS = {"true": True, "on": True, "yes": True, "1": True}
_SWITCH_WORDS |= {"false": False, "off": False, "no": False, "0": False}


def parse_setting(name: str, value: object) -> tuple[str, object]:
    """A key as `Config` spells it, and its value in the key's own type where it reads as one."""
    key = known_name(name, SETTINGS, "setting")
    try:
        example, word = SETTINGS[key].allowed[0], str(value).strip().lower()
    except ValueError:  # a number with too many digits to print
        raise InputError(f"{key} must be {SETTINGS[key].describe_allowed()}") from None
    if isinstance(example, bool):
        return key, _SWITCH_WORDS.get(word, value)
    if isinstance(example, str):
        return key, word
    try:
        return key, int(word)
    except ValueError:
        return key, value


def split_assignment(word: str) -> tuple[str, str]:
    key, equals, value = word.partition("=")
    if not equals:
        raise InputError(f"{word!r} is not KEY=VALUE, as in cell_frac=2")
    return key, value


def with_settings(config: Config, changes: Mapping[str, object] | Iterable[tuple[str, object]]) -> Config:
    """`config` with some keys changed, and checked to be safe. Unless given, cell_frac makes room for deep pixels."""
    pairs = changes.items() if isinstance(changes, Mapping) else changes
    given = dict(parse_setting(*pair) for pair in pairs)
    changed = replace(extended(config) if given.keys() - STOCK_KEYS else config, **given)  # type: ignore[arg-type]
    if "pixel_bits" in given and "cell_frac" not in given:
        changed = replace(changed, cell_frac=min(changed.cell_frac, PLANE_WORD.bits - changed.pixel_bits))
    refuse_overflow(changed)
    return changed


def _read_settings(source: str | Path) -> dict[str, object]:
    path = PRESETS.get(source.lower(), Path(source)) if isinstance(source, str) else source
    if not path.exists():
        raise InputError(f"{source} is neither a file nor a preset ({', '.join(PRESETS)})")
    settings: dict[str, object] = {}
    for name, given in read_toml(path).items():
        try:
            key, value = parse_setting(name, given)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        if key in settings:
            raise InputError(f"{path} sets {key} twice; keep one")
        settings[key] = value
    return settings


def load_config(source: str | Path = "default", /, **changes: object) -> Config:
    """A preset by name or a TOML file, with `changes` on top. Keys left out keep their defaults."""
    return with_settings(extended(Config()), [*_read_settings(source).items(), *changes.items()])


def config_toml(config: Config) -> str:
    """Every key of `config`, as a file that `load_config` reads."""
    return tomli_w.dumps(asdict(config))
