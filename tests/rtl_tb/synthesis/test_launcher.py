"""Which Yosys runs, and who is blamed when it stops."""

import sys
from importlib import metadata

import pytest

from refmodel.errors import InputError
from rtl_tb.yosys.launcher import DesignError, Tool, scratch_folder, yosys


def on_path(folder, monkeypatch, script):
    (folder / "yosys").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "yosys").chmod(0o755)
    monkeypatch.setenv("PATH", str(folder))


@pytest.mark.parametrize(
    ("script", "options"),
    [
        ("echo 'Yosys 0.69+ (git sha1 9f09)'", ()),
        ("echo 'Yosys 1.2'", ()),
        ("echo 'Yosys 0.67'; test $1 = -m || echo 'No such command or cell type: read_slang'", ("-m", "slang")),
    ],
)
def test_a_native_yosys_is_preferred(script, options, tmp_path, monkeypatch):
    on_path(tmp_path, monkeypatch, script)
    assert yosys().command == (str(tmp_path / "yosys"), *options)


@pytest.mark.parametrize("script", ["echo 'Yosys 0.23'", "echo 'Yosys 0.70. No such command'", "exit 127", "echo hi"])
def test_one_that_will_not_do_gives_way_to_webassembly_or_is_named(script, tmp_path, monkeypatch):
    def absent(name):
        raise metadata.PackageNotFoundError(name)

    on_path(tmp_path, monkeypatch, script)
    monkeypatch.setattr(metadata, "version", lambda _: "0.71")
    assert yosys().command[0] == sys.executable
    monkeypatch.setattr(metadata, "version", absent)
    with pytest.raises(InputError, match=f"{tmp_path}/yosys is not a working Yosys 0.67 or later"):
        yosys()


def shell(script, **options):
    return Tool("Yosys", "1", ("/bin/sh", "-c", script)).run([], **options)


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("echo 'WasmtimeError: mmap failed to reserve 0x104000000 bytes'; exit 1", "mmap failed"),
        ("kill -KILL $$", "Killed"),
        ("echo 'ERROR: ABC: execution of command failed: return code 127'; exit 1", "ABC"),
        ("echo 'ERROR: write failed: No space left on device'; exit 1", "No space"),
    ],
)
def test_a_tool_that_breaks_says_nothing_of_the_core(script, cause):
    with pytest.raises(InputError, match=f"(?s)says nothing of the core.*{cause}"):
        shell(script)


def test_nor_does_one_that_is_gone():
    with pytest.raises(InputError, match="says nothing of the core"):
        Tool("Yosys", "1", ("/no/such/yosys",)).run([])


def test_a_refusal_is_the_cores_and_a_limit_is_nobodys():
    with pytest.raises(DesignError, match=r"a\.sv:3: error: unknown name"):
        shell("echo 'a.sv:3: error: unknown name'; echo 'ERROR: Compilation failed'; exit 1")
    with pytest.raises(TimeoutError):
        shell("while :; do :; done", seconds=1)


def test_scratch_keeps_out_of_a_folder_that_a_script_cannot_name(tmp_path, monkeypatch):
    (odd := tmp_path / "my files").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(odd))
    with scratch_folder() as folder:
        assert " " not in str(folder)
