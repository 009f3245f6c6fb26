"""docs/plugins.md, as a reader would follow it."""

import re
import shutil

import pytest

from tests.plugins.examples import EXAMPLES
from tests.rtl_tb.rigs import ROOT, need
from tests.test_docs import commands_of

PAGE = ROOT / "docs/plugins.md"
QUICK = {"cosim": ["--case", "smallest_jobs"], "ports": [], "hdl": []}


def test_each_listing_is_from_an_example():
    lines = {line for file in EXAMPLES.iterdir() if file.is_file() for line in file.read_text("utf-8").splitlines()}
    listings = re.findall(r"```(?:python|systemverilog)\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    assert len(listings) == 5 and {line for listing in listings for line in listing.splitlines()} <= lines


@pytest.mark.parametrize("whole", [False, pytest.param(True, marks=pytest.mark.exhaustive)])
def test_its_commands_run(refmodel, whole):
    need("icarus")
    shutil.copytree(EXAMPLES, ".", dirs_exist_ok=True)
    for words in commands_of(PAGE):
        if whole or words[0] in QUICK:
            code, said = refmodel(*words, *([] if whole else QUICK[words[0]]))
            assert code == 0, said
