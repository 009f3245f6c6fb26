import ast
from pathlib import Path

import refmodel.chip
from refmodel.fixed import kernel


def test_an_edit_to_a_callee_changes_the_callers_cache_key(tmp_path, monkeypatch):
    keys = set()
    for body in ("return 1", "return 2"):
        folder = tmp_path / body[-1] / "refmodel" / "fixed"
        folder.mkdir(parents=True)
        (folder / "callee.py").write_text(f"def f():\n    {body}\n")
        (folder / "caller.py").write_text("from refmodel.fixed.callee import f\n")
        monkeypatch.setattr(kernel, "_ROOT", folder.parents[1])
        keys.add(kernel._fingerprint(folder / "caller.py"))
    assert len(keys) == 2


def floats_in(source):
    nodes = list(ast.walk(ast.parse(source)))
    names = [getattr(node, "id", None) or getattr(node, "attr", "") for node in nodes]
    return any(isinstance(node, ast.Div) or isinstance(getattr(node, "value", None), float) for node in nodes) or any(
        "float" in name.lower() or name in ("math", "cv2", "linalg") for name in names
    )


def test_the_chip_has_no_float():
    assert all(map(floats_in, ["x = a / b", "x = 0.5", "x = np.float32(a)", "x = math.sqrt(a)"]))
    files = list(Path(refmodel.chip.__file__).parent.glob("*.py"))
    assert len(files) > 10
    assert [file.name for file in files if floats_in(file.read_text())] == []
