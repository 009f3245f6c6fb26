"""A plug-in's code, from a file that the user names or from an installed package's entry point."""

import hashlib
import sys
from collections.abc import Container, Iterable
from dataclasses import replace
from importlib import invalidate_caches
from importlib.metadata import EntryPoint
from importlib.util import find_spec
from pathlib import Path
from pkgutil import iter_modules
from types import ModuleType

from refmodel.config.text import read_text
from refmodel.errors import PluginError
from refmodel.golden.plugins.blame import blamed, line_naming
from refmodel.golden.plugins.checks import (
    Flaw,
    require_distinct,
    require_list,
    require_name,
    require_setting,
    require_words,
)
from refmodel.golden.plugins.declaration import Loaded, Plugin, Setting, Source
from refmodel.golden.plugins.guards import guarded_block, guarded_filter
from refmodel.golden.streams import Block

_LONGEST = 1 << 24
_WAY_OUT = "Mend or uninstall its package, or set REFMODEL_NO_PLUGINS=1"


def source_at(path: Path, entry_point: str = "") -> Source:
    text = read_text(path, _LONGEST)
    return Source(path.resolve(), hashlib.sha256(text.encode()).hexdigest(), text, entry_point)


def _version(source: Source, modules: Iterable[ModuleType]) -> str:
    files = sorted(Path(file) for module in modules if (file := getattr(module, "__file__", None)))
    return hashlib.sha256(b"".join([source.text.encode(), *map(Path.read_bytes, files)])).hexdigest()


def _modules_under(tops: Container[str]) -> dict[str, ModuleType]:
    return {name: module for name, module in list(sys.modules.items()) if name.partition(".")[0] in tops}


def _checked(source: Source, plugin: object, version: str) -> Loaded:
    try:
        if not isinstance(plugin, Plugin):
            raise Flaw("it must set PLUGIN = Plugin(blocks=[...]), as docs/plugins.md shows")
        require_list(plugin.blocks, Block, "`blocks`")
        require_list(plugin.settings, Setting, "`settings`")
        for block in plugin.blocks:
            require_name(block.name, "block")
            require_words(block.summary, f"the second argument of block {block.name}, its summary,", block.name)
        for setting in plugin.settings:
            require_setting(setting)
        require_distinct((block.name for block in plugin.blocks), "blocks")
        require_distinct((setting.name for setting in plugin.settings), "settings")
        if not callable(plugin.picture_filter) and plugin.picture_filter is not None:
            raise Flaw("`picture_filter` must be a function")
        blocks = [guarded_block(source, block) for block in plugin.blocks]
    except Flaw as flaw:
        raise PluginError(f"{line_naming(source, flaw.name)}: {flaw}") from None
    picture_filter = plugin.picture_filter and guarded_filter(source, plugin.picture_filter)
    return Loaded(source, replace(plugin, blocks=blocks, picture_filter=picture_filter), version)


def from_file(source: Source) -> Loaded:
    """While it loads, it can import the modules beside it. They are its own: another plug-in may have namesakes."""
    module = ModuleType(f"refmodel_plugin_{source.sha256[:16]}")
    module.__file__, folder = str(source.path), str(source.path.parent)
    sys.modules[module.__name__] = module  # dataclasses look a class's module up
    added = [] if folder in sys.path else [folder]
    sys.path += added
    invalidate_caches()
    beside = {each.name for each in iter_modules([folder]) if each.name not in sys.modules}
    beside = {name for name in beside if (spec := find_spec(name)) and str(spec.origin).startswith(folder)}
    try:
        with blamed(source, "loading it"):
            exec(compile(source.text, source.path, "exec", dont_inherit=True), vars(module))
    finally:
        sys.path[:] = [entry for entry in sys.path if entry not in added]
        imported = [sys.modules.pop(name) for name in _modules_under(beside)]
    return _checked(source, vars(module).get("PLUGIN"), _version(source, imported))


def from_entry_point(entry: EntryPoint) -> Loaded:
    """It names a `Plugin`, or a module that has a PLUGIN."""
    try:
        spec = find_spec(entry.module)
    except Exception as error:  # whatever its package raises as it is imported
        raise PluginError(f"the installed plug-in {entry.name} cannot be loaded: {error}. {_WAY_OUT}") from error
    if not spec or not spec.origin:
        raise PluginError(f"the installed plug-in {entry.name} names {entry.module}, which is missing. {_WAY_OUT}")
    source = source_at(Path(spec.origin), entry.name)
    with blamed(source, "loading it"):
        named = entry.load()
    package = _modules_under([entry.module.partition(".")[0]])
    return _checked(source, getattr(named, "PLUGIN", named), _version(source, package.values()))
