"""The plug-ins that the tests share."""

from pathlib import Path

from tests.rtl_tb.rigs import ROOT

EXAMPLES, FILES = ROOT / "docs/plugins", Path(__file__).with_name("files")
MEDIAN, SHIFT_BLENDER, DENOISE = (EXAMPLES / f"{name}.py" for name in ("median", "shift_blender", "denoise"))
MIX = FILES / "mix.py"


def edited(file, *edits, name=None):
    """A copy in the current folder, with each (old, new) applied."""
    text = file.read_text(encoding="utf-8")
    for old, new in edits:
        assert old in text, old
        text = text.replace(old, new)
    (copy := Path(name or file.name)).write_text(text, encoding="utf-8")
    return copy


def line_of(file, words):
    return next(number for number, line in enumerate(file.read_text(encoding="utf-8").split("\n"), 1) if words in line)
