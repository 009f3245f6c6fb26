"""Standard input and named pipes."""

import shutil
import sys
import tempfile
from pathlib import Path

from refmodel.errors import InputError


def spool_pipe(path: str | Path) -> Path:
    """A pipe's bytes in a temporary file, since a clip is read more than once."""
    if path == "-" and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError("nothing is piped to standard input: pipe Y4M in, or give a file")
    with tempfile.NamedTemporaryFile(prefix="refmodel-", delete=False) as spool:
        try:
            if path == "-":
                shutil.copyfileobj(sys.stdin.buffer, spool)
            else:
                with Path(path).open("rb") as pipe:
                    shutil.copyfileobj(pipe, spool)
            spool.flush()
        except BaseException as error:
            Path(spool.name).unlink()
            if isinstance(error, OSError):
                raise InputError(f"cannot copy the pipe to {spool.name}: {error.strerror}") from None
            raise
    return Path(spool.name)
