"""The plug-ins in force. They set the catalog's blocks, and the keys and datapath of every new configuration."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

from refmodel.config import settings
from refmodel.config.extension import STOCK_KEYS, Extension, extend_configs, extended, values_of
from refmodel.config.settings import Config
from refmodel.errors import PluginError
from refmodel.golden.catalog import BLOCK_NAMES, plug_in, stock_block
from refmodel.golden.plugins.blame import line_naming
from refmodel.golden.plugins.declaration import Loaded, PluggedBlock, Source
from refmodel.golden.streams import Block
from refmodel.progress import say

GROUP, SWITCH = "refmodel.plugins", "REFMODEL_NO_PLUGINS"

_active: list[Loaded] = []
_installed: list[Loaded] | None = None


def active_plugins() -> tuple[Loaded, ...]:
    return tuple(_active)


def changes_of(loaded: Loaded) -> list[str]:
    """What it does to the datapath, each as a clause."""
    changes = [f"replaces the {block.name}" for block in loaded.plugin.blocks if block.name in BLOCK_NAMES]
    return changes + ["filters the pictures"] * bool(loaded.plugin.picture_filter)


def _refuse_clashes(plugins: Sequence[Loaded]) -> None:
    owners = {("setting", key): "refmodel itself" for key in STOCK_KEYS}
    owners |= {
        ("setting", name): "refmodel itself" for name in ("source", "block", "config", "lanes")
    }  # arguments of the API
    for loaded in plugins:
        names = [("block", block.name) for block in loaded.plugin.blocks]
        for what, name in names + [("setting", setting.name) for setting in loaded.plugin.settings]:
            if owner := owners.get((what, name)):
                raise PluginError(f"{line_naming(loaded.source, name)}: {owner} already has a {what} named {name}")
            installed = f" (installed; {SWITCH}=1 leaves it out)" if loaded.source.entry_point else ""
            owners[what, name] = loaded.source.shown + installed


def _restored(sources: Sequence[Source], values: dict[str, Any]) -> Config:
    """A configuration that was sent to another process, which gets its plug-ins with it."""
    from refmodel.golden.plugins.loading import from_file

    if [source.sha256 for source in sources] != [loaded.source.sha256 for loaded in _active]:
        load_installed()
        installed = {loaded.source.sha256: loaded for loaded in _installed or ()}
        _activate([installed.get(source.sha256) or from_file(source) for source in sources])
    return extended(Config(), **values)


def _extension(plugins: Sequence[Loaded], replaced: Mapping[str, PluggedBlock]) -> Extension:
    from refmodel.golden.plugins.stand_ins import stand_ins

    own, sources = {}, [loaded.source for loaded in plugins]
    for loaded in plugins:
        for each in loaded.plugin.settings:
            allowed: Any = each.allowed if isinstance(each.allowed, range) else tuple(each.allowed)
            own[each.name] = each.default, settings.Setting("design", loaded.source.name, each.meaning, allowed)
    return Extension(
        own,
        partial(stand_ins, replaced),
        tuple(loaded.plugin.picture_filter for loaded in plugins if loaded.plugin.picture_filter),
        tuple(f"{loaded.source.name} {change}" for loaded in plugins for change in changes_of(loaded)),
        " ".join(loaded.version for loaded in plugins if changes_of(loaded)),
        lambda config: (_restored, (sources, values_of(config))),
    )


def _as_plugged(block: Block, made_by: Iterable[Loaded], **changes: Any) -> PluggedBlock:
    parts = {item.name: getattr(block, item.name) for item in fields(Block)}
    return PluggedBlock(**parts | changes, made_by=tuple(made_by))


def _around(replaced: Mapping[str, PluggedBlock]) -> dict[str, PluggedBlock]:
    """Those of our blocks that contain a replaced one."""
    from refmodel.chip.inner import CONTAINED
    from refmodel.golden.plugins.stand_ins import with_inner

    blocks = {}
    for name, parts in CONTAINED.items():
        if inner := {part: replaced[part] for part in parts if part in replaced}:
            makers = {id(block.made_by[0]): block.made_by[0] for block in inner.values()}
            stock = stock_block(name)
            blocks[name] = _as_plugged(stock, makers.values(), model=with_inner(stock.model, inner))
    return blocks


def _activate(plugins: Sequence[Loaded]) -> None:
    _refuse_clashes(plugins)
    blocks = {block.name: _as_plugged(block, [loaded]) for loaded in plugins for block in loaded.plugin.blocks}
    replaced = {name: block for name, block in blocks.items() if name in BLOCK_NAMES}
    plug_in(_around(replaced) | blocks if replaced else blocks)
    extend_configs(_extension(plugins, replaced) if plugins else None)
    _active[:] = plugins


def _add(plugins: Iterable[Loaded]) -> None:
    if new := [loaded for loaded in plugins if not _is_active(loaded.source)]:
        _activate([*_active, *new])


def _is_active(source: Source) -> bool:
    return any(loaded.source.sha256 == source.sha256 for loaded in _active)


def load_installed() -> None:
    """Those of installed packages, which are looked for once."""
    global _installed
    if os.environ.get(SWITCH, "0") not in ("", "0"):
        return
    if _installed is None:
        from importlib.metadata import entry_points

        found = []
        for entry in sorted(entry_points(group=GROUP), key=lambda entry: entry.name):
            from refmodel.golden.plugins.loading import from_entry_point

            found.append(loaded := from_entry_point(entry))
            if changes := changes_of(loaded):  # nothing on the command line says so
                say(f"refmodel: the installed plug-in {entry.name} {' and '.join(changes)}")
        _installed = found
    _add(_installed)


def load_plugin(file: str | Path) -> None:
    """Run a plug-in's file, and keep what it declares. To load a file again, once it has changed, replaces it."""
    from refmodel.golden.plugins.loading import from_file, source_at

    if not isinstance(file, str | os.PathLike):
        raise PluginError(f"a plug-in is named by its file, not by {type(file).__name__}")
    load_installed()
    if not _is_active(source := source_at(Path(file))):
        _activate([*(loaded for loaded in _active if loaded.source.path != source.path), from_file(source)])


@contextmanager
def plugged(files: Iterable[str | Path] = ()) -> Iterator[None]:
    """The installed plug-ins and these, for the length of the block."""
    before = list(_active)
    try:
        load_installed()
        for file in files:
            load_plugin(file)
        yield
    finally:
        if _active != before:
            _activate(before)
