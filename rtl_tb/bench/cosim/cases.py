"""Which cases a co-simulation runs."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from refmodel.config.settings import Config
from refmodel.config.text import known_name
from refmodel.golden.catalog import block_named
from refmodel.golden.files.stored import case_folders, write_case
from refmodel.progress import progress, warn


def _only(cases: dict[str, list[Path]], name: str | None, others: Iterable[str] = ()) -> dict[str, list[Path]]:
    if name is None:
        return cases
    spelling = known_name(name, [*(case.name for found in cases.values() for case in found), *others], "case")
    return {block: [case] for block, found in cases.items() for case in found if case.name == spelling}


def own_cases(
    root: Path, block_names: Sequence[str], name: str | None, config: Config, others: Iterable[str] = ()
) -> dict[str, list[Path]]:
    """Writes the cases that `refmodel vectors` makes with no video, and lists all or those called `name`.

    `others` are names that a misspelt one may have meant.
    """
    from refmodel.golden.files.sets import all_cases

    cases: dict[str, list[Path]] = {block: [] for block in block_names}
    for block in progress(block_names, "making vectors", unit="block"):
        for golden in all_cases(block_named(block), config):
            cases[block].append(root / block / golden.case.name)
            write_case(cases[block][-1], golden)
            if golden.case.name == name:
                break
    return _only(cases, name, others)


def stored_cases(root: Path, block_names: Sequence[str], name: str | None) -> dict[str, list[Path]]:
    """A set's cases, or those called `name`. Of several blocks, the set need hold only some."""
    held = [block for block in block_names if (root / block).is_dir()] or block_names
    if left_out := [block for block in block_names if block not in held]:
        warn(f"{root} has no vectors for {', '.join(left_out)}, so those cores are not run")
    return _only({block: [case.resolve() for case in case_folders(root, block)] for block in held}, name)
