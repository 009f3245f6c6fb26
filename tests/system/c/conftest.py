import pytest

from refmodel.config.files import load_config
from tests.system.c.host import built


@pytest.fixture(scope="session")
def program(tmp_path_factory):
    return built(tmp_path_factory.mktemp("c"), load_config(guards=False))
