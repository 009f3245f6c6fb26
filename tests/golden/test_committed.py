import re
from pathlib import Path

import pytest

from refmodel.golden.catalog import BLOCK_NAMES
from refmodel.golden.committed import write_committed
from refmodel.golden.files.sets import check_sets
from tests.golden.samples import snapshot

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("block_name", BLOCK_NAMES)
def test_the_model_reproduces_the_committed_set(tmp_path, block_name):
    write_committed(tmp_path, block_name)
    made, stored = snapshot(tmp_path / block_name), snapshot(ROOT / "vectors" / block_name)
    differing = sorted(name for name in made.keys() | stored.keys() if made.get(name) != stored.get(name))
    assert not differing, "if the change is meant, run python -m refmodel.golden.committed"
    assert sum(map(len, stored.values())) <= 400_000
    assert "video/manifest.json" in stored


def test_the_committed_set_passes_its_check():
    sets, problems = check_sets(ROOT / "vectors", [], None)
    assert ([each.block for each in sets], problems) == (list(BLOCK_NAMES), [])


def test_the_pages_python_example_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    example = "".join(
        re.findall(r"```python\n(.*?)```", Path("docs/python-api.md").read_text(encoding="utf-8"), re.DOTALL)
    )
    exec(example, {})
