"""The model's end of the pipe.

A request is a line of words, with values in hex. One that ends in `?` gets a line in reply: `+` and any text, `-` and a
failure report, or `!` and why the scoreboard cannot go on. A tab in a reply stands for a line break.

Most transfers come many to a request, as rows of bytes that end in the time. `due` gives the C file those that should
come next, only so that it can tell when to ask for a report: every verdict is made here.
"""

import hashlib
import re
from collections.abc import Iterable, Iterator, Sequence
from urllib.parse import quote, unquote

import numpy as np

from refmodel.config.extension import values_of
from refmodel.config.files import load_config, split_assignment
from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.golden.catalog import block_named
from refmodel.golden.plugins.registry import active_plugins, load_plugin
from refmodel.golden.scoring.lanes import Transfers, transfer
from refmodel.golden.streams import Block
from rtl_tb.dpi.live import LiveScoreboard
from rtl_tb.export.package import block_constants

_PROTOCOL = 1
_UNKNOWN = re.compile("[xXzZ]")
_TIME_BYTES = 8
_DUE_BYTES = 30_000  # before they are spelt in hex; the C file has room for that


def fingerprint(block: Block, config: Config) -> str:
    """Of all that a package and the model must agree on."""
    return hashlib.sha256(repr((_PROTOCOL, sorted(block_constants(block, config).items()))).encode()).hexdigest()[:16]


def settings_of(config: Config) -> list[str]:
    """The words of `open`. A plug-in that no package installs is named by its path."""
    files = (loaded.source.path for loaded in active_plugins() if not loaded.source.entry_point)
    return [*(f"@{quote(bytes(file))}" for file in files), *(f"{k}={v}" for k, v in values_of(config).items())]


def _numbers(words: Sequence[str], what: str, error: type[Exception] = InputError) -> list[int]:
    if _UNKNOWN.search("".join(words)):
        raise error(f"X or Z in {what}")
    return [int(word, 16) for word in words]


def _spelt_transfer(live: LiveScoreboard, name: str, words: list[str], what: str, error: type[Exception]) -> Transfers:
    """From tdata, tlast, tuser and perhaps the filled lanes, each -1 if it is not given. An empty lane may hold X."""
    stream, lanes = live.checker.tables[name].stream, live.checker.lanes[name]
    flags = [None if flag < 0 else flag for flag in _numbers([*words[1:], "-1"][:3], what, error)]
    digits = (flags[2] or lanes) * stream.data_bits // 4
    advice = "; if that lane is empty, give `filled`" * (lanes > 1 and not flags[2])
    (tdata,) = _numbers([words[0][-digits:]], what + advice, error)
    return transfer(stream, lanes, tdata, *flags)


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
            for word in (word for word in settings if word.startswith("@")):
                load_plugin(unquote(word[1:], errors="surrogateescape"))
        except InputError as error:
            raise InputError(f"{error}. If the plug-in has moved, run `refmodel hdl --dpi` again") from None
        given = dict(split_assignment(word) for word in settings if not word.startswith("@"))
        lanes = {key.partition(".")[0]: int(given.pop(key)) for key in list(given) if key.endswith(".lanes")}
        try:
            config = load_config(**given)
            block_named(block)
        except InputError as error:
            raise InputError(f"{error}; {advice}") from None
        if wanted != fingerprint(block_named(block), config):
            raise InputError(advice)
        self._live = LiveScoreboard(block, config, lanes)

    def _take(self, live: LiveScoreboard, number: int, rows: bytes) -> None:
        name, lanes = list(live.checker.lanes.items())[number]
        size = lanes * live.checker.tables[name].stream.data_bits // 8 + 3
        records = np.frombuffer(rows, np.uint8).reshape(-1, size + _TIME_BYTES)
        if number < len(live.checker.ports.inputs):
            live.put(name, records[:, :size].copy())
        else:
            live.check(name, records[:, :size].copy(), records[:, size:].copy().view("<i8")[:, 0])

    def _due(self, live: LiveScoreboard, number: int) -> str:
        name, lanes = list(live.checker.lanes.items())[number]
        size = 2 * (lanes * live.checker.tables[name].stream.data_bits // 8 + 3)
        return live.checker.next_due(name, _DUE_BYTES // size).tobytes().hex()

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
            case ["transfers", number, rows]:
                self._take(live, int(number), bytes.fromhex(rows))
            case ["due", number]:
                return self._due(live, int(number))
            case ["report"]:
                pass
            case ["put", name, *beat]:
                live.put(name, _spelt_transfer(live, name, beat, f"a beat on `{name}`", InputError))
            case ["check", name, time, *beat]:
                what = f"a beat on `{name}` at {time} ns: tdata {beat[0]}, tlast {beat[1]}, tuser {beat[2]}"
                live.check(name, _spelt_transfer(live, name, beat, what, AssertionError), np.array([int(time)]))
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
        if asks and words[0] == "due":  # the C file's own question, which takes no report
            yield ("-" if held else reply) + "\n"
        elif asks:
            yield (held or reply).replace("\n", "\t") + "\n"
            held = ""
