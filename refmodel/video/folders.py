"""The pictures in a folder, in the order that a person would count them."""

import re
from pathlib import Path

from refmodel.errors import InputError

_SUFFIXES = {".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".webp", ".gif", ".dpx", ".jp2"}
_SUFFIXES |= {".pbm", ".pgm", ".ppm", ".pnm"}


def natural_key(path: Path) -> tuple[list[str | int], str]:
    """Sorts 2 before 10, whatever the letter case and the extension."""
    parts = re.split("([0-9]+)", path.stem.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], path.name


def picture_files(folder: Path) -> list[Path]:
    """Hidden files, subfolders and files of other kinds are passed over."""
    try:
        files = [
            file
            for file in folder.iterdir()
            if file.suffix.lower() in _SUFFIXES and not file.name.startswith(".") and file.is_file()
        ]
    except OSError as error:
        raise InputError(f"cannot read the folder {folder}: {error.strerror}") from None
    if not files:
        raise InputError(f"{folder} holds no pictures: give the folder with the PNG or JPEG files themselves")
    return sorted(files, key=natural_key)


def split_strays(files: list[Path]) -> tuple[list[Path], list[Path]]:
    """The frames, and the pictures with no number, such as a cover, where most have one."""
    strays = [file for file in files if not re.search("[0-9]", file.stem)]
    if 2 * len(strays) >= len(files):
        return files, []
    return [file for file in files if file not in strays], strays
