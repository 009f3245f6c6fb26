import ast
from pathlib import Path

import refmodel.chip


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
