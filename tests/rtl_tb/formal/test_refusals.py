"""What `refmodel prove` refuses before any proof starts."""

from importlib import metadata

import pytest

from refmodel.cli.main import main
from tests.rtl_tb.rigs import ROOT


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["starter"], "has no core"),
        (["chip"], "cores inside the chip"),
        (["all", "--rtl", str(ROOT / "docs/tutorial/mixer.v")], "name the block"),
        (["blender", "--timeout", "0"], "--timeout 0 must be from 1"),
        (["blender"], "pip install '.[prove]'"),
    ],
)
def test_a_refusal_names_its_cause(words, cause, tmp_path, capsys, monkeypatch):
    def not_installed(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "version", not_installed)
    assert main(["prove", *words, "-o", str(tmp_path / "out")]) == 2
    assert cause in capsys.readouterr().err and not (tmp_path / "out").exists()
