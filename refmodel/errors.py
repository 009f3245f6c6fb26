"""The one error that users are meant to see, and the words for those of their machine."""

import errno
import re
import tempfile

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# How a lack of memory shows while a thread starts or a library loads.
_NO_MEMORY = re.compile("can't start new thread|failed to map segment|cannot allocate memory|bad_alloc", re.IGNORECASE)


class InputError(ValueError):
    """Bad input or a missing tool. The message names the cause and the next step; commands exit 2."""


class PluginError(InputError):
    """A plug-in is wrong, or missing. Unlike a refused job or configuration, that ends a command."""


def _lacks_memory(error: BaseException | None) -> bool:
    if error is None:
        return False
    said = isinstance(error, MemoryError) or _NO_MEMORY.search(str(error))
    return bool(said) or _lacks_memory(error.__cause__ or error.__context__)


def message_for(error: Exception) -> str | None:
    """One line for the user, or None for a fault of this program."""
    if isinstance(error, InputError):
        return str(error)
    if _lacks_memory(error):
        return "out of memory: try fewer --frames, or a lower max_sprite_area"
    if not isinstance(error, OSError):
        return None
    if error.errno in _NO_ROOM:
        scratch = tempfile.tempdir or "the temporary folder"
        return f"cannot write: {error.strerror}. Make room for the output, and in {scratch} (TMPDIR names another)"
    return f"{error.filename}: {error.strerror or error}" if error.filename else str(error.strerror or error)


class CheckFailed(Exception):
    """Hardware differs from the model. The message is the whole report; commands exit 1."""
