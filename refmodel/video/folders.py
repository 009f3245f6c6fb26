"""The pictures in a folder, or that match a pattern, in the order that a person would count them."""

import os
import re
import shlex
from contextlib import suppress
from pathlib import Path

from refmodel.errors import InputError

_SUFFIXES = {".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".webp", ".gif", ".dpx", ".jp2"}
_SUFFIXES |= {".pbm", ".pgm", ".ppm", ".pnm", ".jpe", ".mpo", ".jfif", ".j2k", ".avif", ".tga"}
_WILDCARD = re.compile(r"(%[0-9]{0,2}d|\*|\?)")


def is_picture(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES and not path.name.startswith(".")


def is_pattern(path: Path) -> bool:
    """Whether `path` is like img%04d.png or img*.png. A file of that very name is no pattern."""
    return bool(_WILDCARD.search(path.name)) and path.suffix.lower() in {*_SUFFIXES, ""} and not os.path.lexists(path)


def _expression(pattern: str) -> str:
    parts = _WILDCARD.split(pattern)
    parts[::2] = map(re.escape, parts[::2])
    parts[1::2] = ({"*": ".*", "?": "."}.get(part) or f"[0-9]{{{part[1:-1] or 1},}}" for part in parts[1::2])
    return "".join(parts)


def _series(file: Path) -> str:
    """The pattern that `file` shares with the others of its series."""
    return re.sub("[0-9]+", "%d", file.stem) + file.suffix


def quoted_pattern(file: Path) -> str:
    """What to type for `file` and the rest of its series."""
    return shlex.quote(str(file.with_name(_series(file))))


def series_of(file: Path) -> str | None:
    """The pattern to type, if `file` has numbered neighbours."""
    with suppress(OSError):
        if any(other.name != file.name and _series(other) == _series(file) for other in file.parent.iterdir()):
            return quoted_pattern(file)
    return None


def natural_key(path: Path) -> tuple[list[str | int], str]:
    """Sorts 2 before 10, whatever the letter case and the extension."""
    parts = re.split("([0-9]+)", path.stem.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], path.name


def picture_files(source: Path) -> list[Path]:
    """Those of a folder or a pattern. Hidden files, subfolders and files of other kinds are passed over."""
    folder, names = (source.parent, _expression(source.name)) if is_pattern(source) else (source, "(?s).*")
    try:
        found = [file for file in folder.iterdir() if re.fullmatch(names, file.name) and file.is_file()]
    except OSError as error:
        raise InputError(f"cannot read the folder {folder}: {error.strerror}") from None
    if files := sorted(filter(is_picture, found), key=natural_key):
        return files
    if folder != source:
        raise InputError(f"{source} does not exist, and as a pattern it matches no picture: check the name")
    others = f" of a kind that can be read, only files such as {min(found).name}" if found else ""
    raise InputError(f"{folder} holds no pictures{others}: give a folder of PNG, JPEG or TIFF files")


def split_strays(files: list[Path]) -> tuple[list[Path], list[Path]]:
    """The frames, and the pictures with no number, such as a cover, where most have one."""
    strays = [file for file in files if not re.search("[0-9]", file.stem)]
    if 2 * len(strays) >= len(files):
        return files, []
    return [file for file in files if file not in strays], strays


def doubts_about(files: list[Path], strays: list[Path]) -> list[str]:
    doubts = [f"{len(strays)} picture(s) with no number, such as {strays[0]}, are left out"] if strays else []
    numbers = {tuple(natural_key(file)[0][1::2]) for file in files}
    if len(numbers) < len(files) and all(numbers):  # as when masks, or copies of another kind, lie beside the frames
        doubts.append(
            f"{files[0].parent} holds several pictures for one number, and all are read as frames:"
            f" to choose one series, give a pattern such as {quoted_pattern(files[0])}"
        )
    return doubts
