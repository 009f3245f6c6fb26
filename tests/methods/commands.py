"""A small clip on disk, and commands run on it."""

import json
from contextlib import redirect_stdout
from io import StringIO

import numpy as np
from PIL import Image

from refmodel.cli.main import main
from refmodel.video.memory import MemoryClip
from refmodel.video.y4m import Y4mWriter


def write_clip(folder, frames, masks=()):
    """Returns the paths of the video and of its masks."""
    clip = MemoryClip.of(frames)
    with Y4mWriter(folder / "clip.y4m", clip) as video:
        for frame in clip.frames():
            video.write(frame)
    (folder / "truth").mkdir()
    for number, mask in enumerate(masks):
        Image.fromarray(mask).save(folder / "truth" / f"{number}.png")
    return folder / "clip.y4m", folder / "truth"


def run(*words):
    """The summary of a command that must succeed."""
    with redirect_stdout(StringIO()) as output:
        assert main([*map(str, words), "--json"]) == 0
    return json.loads(output.getvalue())


def refusal(capsys, *words):
    assert main(list(map(str, words))) == 2
    return capsys.readouterr().err.splitlines()[-1]


def psnr(first, second, where=...):
    return 10 * np.log10(255**2 / ((np.array(first, float) - second)[where] ** 2).mean())
