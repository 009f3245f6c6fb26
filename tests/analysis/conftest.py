import pytest

from refmodel.video.scene import scene_clip
from tests.methods.commands import write_clip


@pytest.fixture(scope="session")
def scene():
    return scene_clip(128, 96, frames=10)


@pytest.fixture(scope="session")
def files(scene, tmp_path_factory):
    """The scene as a video file, and the folder of its true masks."""
    return write_clip(tmp_path_factory.mktemp("scene"), scene.frames(), scene.masks())
