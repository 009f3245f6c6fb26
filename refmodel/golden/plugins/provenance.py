"""What a stored case says of the plug-ins that made it. It names them to the user, and never loads one."""

import functools
from typing import Any

from refmodel.config.extension import STOCK_KEYS
from refmodel.errors import InputError, PluginError
from refmodel.golden.catalog import BLOCK_NAMES, block_named, known_blocks, stock_block
from refmodel.golden.expected import Golden
from refmodel.golden.plugins.declaration import Loaded, PluggedBlock
from refmodel.golden.plugins.registry import active_plugins, changes_of
from refmodel.golden.streams import Block
from refmodel.progress import warn

_warn_once = functools.cache(warn)


def _makers(block: Block) -> tuple[Loaded, ...]:
    return block.made_by if isinstance(block, PluggedBlock) else ()


def _settings(golden: Golden, loaded: Loaded) -> dict[str, object]:
    return {setting.name: getattr(golden.config, setting.name) for setting in loaded.plugin.settings}


def made_with(golden: Golden) -> dict[str, Any]:
    """A manifest's `config`, and its `plugins` if there are any. One that only shaped the stimulus is not `needed`."""
    needed, config = _makers(golden.block), {key: getattr(golden.config, key) for key in STOCK_KEYS}
    upstream = [each for each in active_plugins() if changes_of(each) and golden.case.source.get("kind") == "video"]
    records = []
    for loaded in (*needed, *(each for each in upstream if each not in needed)):
        source, blocks = loaded.source, [block.name for block in loaded.plugin.blocks]
        records.append({"name": source.name, "sha256": source.sha256, "blocks": blocks, "needed": loaded in needed})
        if loaded in needed:
            config |= _settings(golden, loaded)
        else:
            records[-1]["settings"] = _settings(golden, loaded)
    return {"config": config} | ({"plugins": records} if records else {})


def _needed(records: object) -> list[dict[str, Any]]:
    def is_whole(record: object) -> bool:
        kinds = {"name": str, "sha256": str, "blocks": list, "needed": bool}
        return isinstance(record, dict) and all(type(record.get(key)) is kind for key, kind in kinds.items())

    if not isinstance(records, list) or not all(map(is_whole, records)):
        raise InputError("`plugins` is damaged. Restore the file, or write the set again")
    return [record for record in records if record["needed"]]


def stored_block(name: str, records: object) -> Block:
    """The block that made a case, given its manifest's `plugins`. With none it is ours, whatever is loaded now."""
    needed = _needed(records)
    block = block_named(name) if name in known_blocks() or not needed else None
    makers = _makers(block) if block else ()
    if not needed and name in BLOCK_NAMES:
        if makers:
            _warn_once(f"these {name} vectors are the stock block's: {makers[0].source.name} has no part in them")
        return stock_block(name)
    for record in needed:
        if any(loaded.source.sha256 == record["sha256"] for loaded in makers):
            continue
        stand_ins = [each for each in makers if any(own.name in record["blocks"] for own in each.plugin.blocks)]
        if not stand_ins:
            raise PluginError(
                f"it was made with the plug-in {record['name']!r}, which is not loaded:"
                " give its file with --plugin, or install its package"
            )
        _warn_once(f"{stand_ins[0].source.name} differs from the {record['name']!r} that made these vectors")
    assert block
    return block
