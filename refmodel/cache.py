"""Where compiled kernels and simulator builds are kept between runs."""

import atexit
import functools
import os
import shutil
import tempfile
from pathlib import Path

from platformdirs import user_cache_path


@functools.cache
def cache_folder(name: str) -> Path:
    """A writable folder under $REFMODEL_CACHE or the user's cache, else one that lasts for this run."""
    folder = Path(os.environ.get("REFMODEL_CACHE") or user_cache_path("refmodel"), name).absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="refmodel-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
