import errno
import hashlib
import json
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from refmodel.errors import InputError
from refmodel.outputs import growing_folder, output_file, output_folder

RECORD = ".refmodel-sprite.json"


def run(folder, files, owner="sprite", **options):
    with output_folder(folder, owner, **options) as staging:
        for name, text in files.items():
            (staging / name).parent.mkdir(parents=True, exist_ok=True)
            (staging / name).write_text(text)


def contents(folder):
    """Every file's text and every folder, apart from the records."""
    paths = (path for path in folder.rglob("*") if path.suffix != ".json")
    return {str(path.relative_to(folder)): None if path.is_dir() else path.read_text() for path in paths}


def test_a_rerun_removes_only_its_own_stale_files(tmp_path):
    run(tmp_path, {"a": "1", "b": "1", "edited": "1", "deep/er/c": "1", "mixed/d": "1"})
    run(tmp_path, {"other": "1"}, owner="compare")
    for name in ("notes", "edited", "mixed/mine"):
        (tmp_path / name).write_text("user")
    run(tmp_path, {"a": "2"})
    expected = {"a": "2", "other": "1", "notes": "user", "edited": "user", "mixed": None, "mixed/mine": "user"}
    assert contents(tmp_path) == expected


def test_two_runs_give_the_same_record(tmp_path):
    run(tmp_path / "one", {"a": "1", "b/c": "2"})
    run(tmp_path / "new" / "two", {"b/c": "2", "a": "1"})
    assert (tmp_path / "one" / RECORD).read_bytes() == (tmp_path / "new" / "two" / RECORD).read_bytes()


def test_owners_may_replace_but_not_remove_each_others_files(tmp_path):
    run(tmp_path, {"report": "1", "same": "1"})
    run(tmp_path, {"report": "2", "same": "1"}, owner="compare")
    run(tmp_path, {})
    assert contents(tmp_path) == {"report": "2", "same": "1"}


def test_files_in_the_way_and_inputs_are_kept(tmp_path, capsys):
    run(tmp_path, {"video": "1", "stale input": "1"})
    (tmp_path / "report").write_text("user")
    (tmp_path / "report.kept1").write_text("older")
    run(tmp_path, {"video": "2", "report": "2"}, inputs=[tmp_path / "video", tmp_path / "stale input"])
    kept = {"video.kept1": "1", "stale input": "1", "report.kept1": "older", "report.kept2": "user"}
    assert contents(tmp_path) == {"video": "2", "report": "2", **kept}
    assert "kept as report.kept2" in capsys.readouterr().err


def test_an_edited_record_reaches_nothing_outside(tmp_path):
    folder, outside = tmp_path / "out", tmp_path / "outside"
    run(folder, {"a": "1"})
    outside.write_text("user")
    (folder / "link").symlink_to(tmp_path)
    (folder / "alias").symlink_to(outside)
    names = ["../outside", str(outside), "link/outside", "alias", "", ".", "a\0"]
    (folder / RECORD).write_text(json.dumps(dict.fromkeys(names, hashlib.sha256(b"user").hexdigest())))
    run(folder, {})
    assert (folder / "alias").read_text() == outside.read_text() == "user"


JSON = st.recursive(
    st.none() | st.integers() | st.text(max_size=3),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(["notes", "./notes", "..", "x" * 300]), inner),
    max_leaves=5,
)


@given(st.binary(max_size=20) | JSON.map(lambda value: json.dumps(value).encode()))
def test_a_damaged_record_removes_nothing(tmp_path_factory, record):
    folder = tmp_path_factory.mktemp("out")
    (folder / "notes").write_text("user")
    (folder / RECORD).write_bytes(record)
    run(folder, {"a": "1"})
    assert contents(folder) == {"notes": "user", "a": "1"}


@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
def test_a_failure_leaves_things_as_they_were(tmp_path, error):
    run(tmp_path, {"a": "1"})
    for output in (
        output_folder(tmp_path, "sprite"),
        output_folder(tmp_path / "x/y", "s"),
        output_file(tmp_path / "a"),
    ):
        with pytest.raises(type(error)), output as target:
            (target / "a" if target.is_dir() else target).write_text("2")
            raise error
    assert contents(tmp_path) == {"a": "1"}


@pytest.mark.parametrize("failing", range(8))
def test_a_failure_at_any_move_is_undone(tmp_path, monkeypatch, failing):
    run(tmp_path, {"a": "1", "stale": "1"})
    (tmp_path / "b").write_text("user")
    before, record, rename, calls = contents(tmp_path), (tmp_path / RECORD).read_text(), Path.rename, iter(range(99))

    def full_disk(source, target):
        if next(calls) == failing:
            raise OSError(errno.ENOSPC, "No space left on device")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", full_disk)
    with pytest.raises(OSError, match="No space"):
        run(tmp_path, {"a": "2", "b": "2", "new/c": "2"})
    assert (contents(tmp_path), (tmp_path / RECORD).read_text()) == (before, record)


def test_ctrl_c_during_the_moves_waits_for_them(tmp_path, monkeypatch):
    run(tmp_path, {"a": "1", "b": "1"})
    rename = Path.rename
    monkeypatch.setattr(Path, "rename", lambda *paths: (rename(*paths), signal.raise_signal(signal.SIGINT)))
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        run(tmp_path, {"a": "2", "b": "2"})
    signal.signal(signal.SIGINT, handler)
    assert contents(tmp_path) == {"a": "2", "b": "2"}


def test_sigterm_cleans_up(tmp_path):
    run(tmp_path, {"a": "1"})
    code = """
import signal, sys
from refmodel.outputs import output_folder
from refmodel.signals import ending_cleanly
with ending_cleanly(), output_folder(sys.argv[1], "sprite") as staging:
    (staging / "a").write_text("2")
    signal.raise_signal(signal.SIGTERM)
"""
    assert subprocess.run([sys.executable, "-c", code, tmp_path]).returncode == 143
    assert contents(tmp_path) == {"a": "1"}


def test_bad_paths_are_refused_before_any_work(tmp_path):
    (file := tmp_path / "file").write_text("user")
    outputs = [output_folder(path, "sprite") for path in (file, file / "below", tmp_path / "new" / ("x" * 300))]
    outputs += [output_file(path) for path in (tmp_path, file / "below", "/dev/null", f"{tmp_path}/new/")]
    for output in (*outputs, output_file(file, inputs=[file])):
        with pytest.raises(InputError), output:
            pytest.fail("the work began")
    assert contents(tmp_path) == {"file": "user"}


def test_a_single_file_keeps_its_name_and_appears_at_the_end(tmp_path):
    with output_file(tmp_path / "new" / "a.mp4") as temporary:
        temporary.write_text("1")
        assert temporary.name == "a.mp4" and not (tmp_path / "new" / "a.mp4").exists()
    assert contents(tmp_path) == {"new": None, "new/a.mp4": "1"}


def test_runs_into_one_folder_take_turns(tmp_path, monkeypatch):
    rename, second = Path.rename, threading.Thread(target=run, args=(tmp_path, {"a": "2", "b": "2"}))

    def held_up(source, target):
        rename(source, target)
        if second.ident is None:
            second.start()
            second.join(0.5)

    monkeypatch.setattr(Path, "rename", held_up)
    run(tmp_path, {"a": "1", "b": "1"})
    second.join()
    assert contents(tmp_path) == {"a": "2", "b": "2"}


def test_a_growing_folder_keeps_its_files_after_an_interrupt_and_owns_them(tmp_path):
    run(tmp_path, {"stale": "1", "a": "1"})
    (tmp_path / "mine").write_text("user")
    with pytest.raises(KeyboardInterrupt), growing_folder(tmp_path, "sprite") as place:
        assert (tmp_path / "stale").exists()
        for name in ("a", "a", "mine", "deep/b"):
            with place(name).open("a") as file:
                file.write("2")
        place("never/written")
        raise KeyboardInterrupt
    assert contents(tmp_path) == {"a": "22", "mine": "2", "mine.kept1": "user", "deep": None, "deep/b": "2"}
    run(tmp_path, {"c": "3"})
    assert contents(tmp_path) == {"c": "3", "mine.kept1": "user"}


def test_a_growing_folder_that_stays_empty_is_removed(tmp_path):
    with growing_folder(tmp_path / "new" / "out", "sprite") as place:
        place("a")
    assert not list(tmp_path.iterdir())
