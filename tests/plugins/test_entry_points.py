"""A plug-in that a package installs."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.plugins.examples import MEDIAN, SHIFT_BLENDER, edited


def install(**targets):
    """As pip lays a package out."""
    Path("site/acme-1.dist-info").mkdir(parents=True)
    Path("site/acme-1.dist-info/METADATA").write_text("Metadata-Version: 2.1\nName: acme\nVersion: 1\n")
    lines = "".join(f"{name} = {target}\n" for name, target in targets.items())
    Path("site/acme-1.dist-info/entry_points.txt").write_text(f"[refmodel.plugins]\n{lines}")
    edited(MEDIAN, name="site/acme_median.py")
    edited(SHIFT_BLENDER, name="site/acme_blender.py")


def python(*words, **variables):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(Path("site").resolve()), *sys.path])} | variables
    done = subprocess.run([sys.executable, *words], env=environment, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def test_an_installed_plugin_needs_no_option():
    install(median="acme_median", blender="acme_blender:PLUGIN")
    code, said = python("-m", "refmodel", "ports", "median")
    assert code == 0 and "m_axis_medians" in said and "the installed plug-in blender replaces the blender" in said
    assert python("-c", "import acme_median, refmodel.api as api; api.Scoreboard('median', max_shift=2)")[0] == 0


@pytest.mark.parametrize(("switch", "status"), [("", 2), ("1", 0)])
def test_a_broken_one_is_named_and_can_be_left_out(switch, status):
    install(broken="acme_absent")
    code, said = python("-m", "refmodel", "config", REFMODEL_NO_PLUGINS=switch)
    assert code == status and ("names acme_absent, which is missing" in said) == bool(status)
