import subprocess
from unittest import mock

import numpy as np
import pytest

from refmodel.chip import blocks
from refmodel.config.settings import Config
from refmodel.config.widths import Widths
from refmodel.jit import kernel_cache
from refmodel.jit.kernel import inline
from refmodel.sprites import compiling


def test_the_second_process_starts_only_for_a_compilation_and_ends_with_the_run(monkeypatch, tmp_path):
    def fresh(values):
        return values[0]

    fresh.__module__ = "refmodel.made_up"
    monkeypatch.setattr(kernel_cache, "cache_folder", lambda _: tmp_path)
    monkeypatch.setattr(compiling, "THREADS", 2)
    monkeypatch.setattr(subprocess, "Popen", started := mock.MagicMock())
    with compiling.compiling_ahead(Config()):
        started.assert_not_called()
        assert [inline(fresh)(np.array([value])) for value in (1, 0.5)] == [1, 0.5]
        started.assert_called_once()
    started.return_value.__enter__.return_value.kill.assert_called_once()


@pytest.mark.parametrize(("kind", "as_arguments"), [("default", False), ("other", True)])
def test_the_second_process_reaches_the_stitcher_that_the_run_needs(monkeypatch, kind, as_arguments):
    monkeypatch.setattr(blocks.Blocks, "tap", spy := mock.Mock())
    compiling._use_the_later_kernels(kind)
    (stitched,) = (call for call in spy.call_args_list if call.args == ("stitcher",))
    assert (type(stitched.kwargs["w"]) is Widths) == as_arguments
