"""The model's end of the pipe.

A request is a line of words, with values in hex. One that ends in `?` gets a line in reply: `+` and any text, `-` and a
failure report, or `!` and why the scoreboard cannot go on. A tab in a reply stands for a line break.
"""

import hashlib
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict

from refmodel.config.files import load_config, split_assignment
from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.golden.streams import Block
from rtl_tb.dpi.live import Beat, LiveScoreboard
from rtl_tb.export.package import block_constants

_PROTOCOL = 1
_UNKNOWN = re.compile("[xXzZ]")


def fingerprint(block: Block, config: Config) -> str:
    """Of all that a package and the model must agree on."""
    return hashlib.sha256(repr((_PROTOCOL, sorted(block_constants(block, config).items()))).encode()).hexdigest()[:16]


def settings_of(config: Config) -> list[str]:
    return [f"{key}={value}" for key, value in asdict(config).items()]


def _numbers(words: Sequence[str], what: str, error: type[Exception] = InputError) -> list[int]:
    if _UNKNOWN.search("".join(words)):
        raise error(f"X or Z in {what}")
    return [int(word, 16) for word in words]


class _Session:
    def __init__(self) -> None:
        self._live: LiveScoreboard | None = None
        self._failed = self._muted = False

    def reply(self, words: list[str]) -> str:
        try:
            return "+" + (self._obey(words) or "")
        except AssertionError as failure:
            self._failed, self._muted = True, words != ["reset"]  # until a reset, more would only repeat it
            return f"-{failure}"
        except InputError as error:
            return f"!{error}"

    def _open(self, block: str, wanted: str, settings: list[str]) -> None:
        advice = "the package was written by another version of refmodel: run `refmodel hdl --dpi` again"
        try:
            config = load_config(**dict(map(split_assignment, settings)))
            self._live = LiveScoreboard(block, config)
        except InputError as error:
            raise InputError(f"{error}; {advice}") from None
        if wanted != fingerprint(self._live.block, config):
            raise InputError(advice)

    def _obey(self, words: list[str]) -> str | None:
        live = self._live
        match words:
            case ["open", block, wanted, *settings]:
                self._open(block, wanted, settings)
            case _ if live is None:
                raise InputError("this command serves the package that `refmodel hdl --dpi` writes: see docs/dpi.md")
            case ["set", name, word]:
                live.set_register(name, *_numbers([word], f"register {name}"))
            case ["reset"] if self._muted:
                live.forget()
                self._muted = False
            case ["reset"]:
                live.reset()
            case ["finish"] if self._failed:
                if not self._muted:
                    live.finish()
                return f"{live.block.name}: the core FAILED"
            case ["load", name, width, *rest] if not (self._muted and live.is_writable(name)):
                live.load(name, int(width), _numbers(rest, f"the {name} memory"))
            case _ if self._muted:
                pass
            case ["put", name, *beat]:
                live.put(name, *_numbers(beat, f"a beat on `{name}`"))
            case ["check", name, time, *beat]:
                what = f"a beat on `{name}` at {time} ns: tdata {beat[0]}, tlast {beat[1]}, tuser {beat[2]}"
                tdata, tlast, tuser = _numbers(beat, what, AssertionError)
                live.check(name, Beat(tdata, None if tlast < 0 else tlast, None if tuser < 0 else tuser, int(time)))
            case ["compare", name, *rest]:
                live.check_memory(name, _numbers(rest, f"the {name} memory", AssertionError))
            case ["predict"]:
                live.predict()
            case ["finish"]:
                return live.finish()
            case _:
                raise InputError(f"unknown request {' '.join(words)[:80]!r}")
        return None


def replies(requests: Iterable[str]) -> Iterator[str]:
    """Trouble with a request that wants no reply is held for the next that does."""
    session, held = _Session(), ""
    for request in requests:
        words = request.split()
        asks = words[-1:] == ["?"]
        reply = session.reply(words[:-1] if asks else words)
        if not held and not reply.startswith("+"):
            held = reply
        if asks:
            yield (held or reply).replace("\n", "\t") + "\n"
            held = ""
