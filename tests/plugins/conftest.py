import pytest

from refmodel.cli.main import main
from refmodel.golden.plugins.registry import plugged


@pytest.fixture(autouse=True)
def no_plugin_outlives_its_test(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with plugged():
        yield


@pytest.fixture
def refmodel(capsys):
    """Runs a command, and gives its exit status and all that it said."""

    def run(*words):
        code = main(list(map(str, words)))
        return code, "".join(capsys.readouterr())

    return run
