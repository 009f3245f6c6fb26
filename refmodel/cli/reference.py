"""The command reference, made from the parsers. `python -m refmodel.cli.reference` writes docs/commands.md."""

import argparse
from importlib import import_module
from pathlib import Path

from refmodel.cli.main import COMMANDS, as_sentence
from refmodel.cli.teaching import example_lines

PAGE = Path("docs", "commands.md")
_OPENING = """# Commands

`make vectors` writes this page from the commands' own help. The exit status is 0 for success, 1 for a mismatch or a
failed check, and 2 for bad input or a missing tool. An option that several commands share is described where it first
appears. Every command takes `--plugin FILE`, which loads a [plug-in](plugins.md) and may repeat.
"""


def _spelling(action: argparse.Action) -> str:
    value = str(action.metavar or "|".join(map(str, action.choices or [action.dest.upper()])))
    value = {0: "", "?": f"[{value}]", "*": f"[{value}...]", "+": f"{value}..."}.get(action.nargs or 1, value)
    return f"{', '.join(action.option_strings)} {value if action.nargs != 0 else ''}".strip()


def _section(command: str, described: set[tuple[str, str]]) -> str:
    parser = argparse.ArgumentParser(add_help=False)
    import_module(f"refmodel.cli.{command}").add_arguments(parser)
    rows = [(f"`{_spelling(action)}`", (action.help or "") % vars(action)) for action in parser._actions]
    table = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in rows if row not in described]
    shared = ", ".join(row[0] for row in rows if row in described)
    described.update(rows)
    parts = (
        f"## {command}",
        f"{as_sentence(COMMANDS[command])} {parser.epilog or ''}".rstrip(),
        "\n".join(["```text", *example_lines(command), "```"]),
        "\n".join(["| Argument | Meaning |", "|---|---|", *table]) if table else "",
        f"Described above: {shared}." if shared else "",
    )
    return "\n\n".join(filter(None, parts)) + "\n"


def reference_text() -> str:
    described: set[tuple[str, str]] = set()
    return "\n".join([_OPENING, *(_section(command, described) for command in COMMANDS)])


if __name__ == "__main__":
    PAGE.write_text(reference_text(), encoding="utf-8", newline="\n")
