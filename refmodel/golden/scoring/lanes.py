"""Beats to transfers of several lanes, and back.

A transfer is a row of bytes: its tdata, lowest first, then its tlast, its tuser and the number of lanes that it fills.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from refmodel.config.text import known_name
from refmodel.errors import InputError
from refmodel.golden.packing import TLAST, TUSER, PackedWords
from refmodel.golden.shapes import sizes_allowed
from refmodel.golden.streams import Job, Ports, Stream

Transfers = NDArray[np.uint8]

LAST, USER, FILLED = -3, -2, -1  # columns
NOT_GIVEN = 255  # in one of those
MOST_LANES = 64


def lanes_by_stream(ports: Ports, lanes: object) -> dict[str, int]:
    """From one number for every stream, or from a number for some by name."""
    counts = {stream.name: 1 for stream in (*ports.inputs, *ports.outputs)}
    for name, count in lanes.items() if isinstance(lanes, Mapping) else dict.fromkeys(counts, lanes).items():
        if not isinstance(count, int | np.integer) or not 1 <= count <= MOST_LANES:
            raise InputError(f"lanes must be a whole number from 1 to {MOST_LANES}, not {count!r}")
        counts[known_name(str(name), counts, "stream")] = int(count)
    return counts


def transfer(stream: Stream, lanes: int, tdata: int, *flags: int | None) -> Transfers:
    """One, from its tdata, tlast, tuser and filled lanes."""
    bits = lanes * stream.data_bits
    if not 0 <= tdata < 1 << bits:
        raise InputError(f"tdata of {stream.name} must be an unsigned word of {bits} bits, not {tdata:#x}")
    tlast, tuser, filled = flags
    if filled is not None and not 0 <= filled <= lanes:
        raise InputError(f"a transfer of {stream.name} has {lanes} lane(s), so it cannot fill {filled}")
    ends = (NOT_GIVEN if flag is None else flag for flag in (tlast and 1, tuser and 1, filled))
    return np.frombuffer(tdata.to_bytes(bits // 8, "little") + bytes(ends), np.uint8)[None]


def transfers_of(words: PackedWords, lanes: int) -> Transfers:
    """One job's words {tuser, tlast, tdata}. Empty lanes are zero."""
    beats, size = int(np.argmax(words[:, -1] & TLAST)) + 1, words.shape[1] - 1
    lines, per_line = len(words) // beats, -(-beats // lanes)
    padded = np.zeros((lines, per_line * lanes, size), np.uint8)
    padded[:, :beats] = words[:, :-1].reshape(lines, beats, size)
    flags = np.zeros((lines, per_line, 3), np.uint8)
    flags[..., FILLED] = lanes
    flags[:, -1, LAST], flags[0, 0, USER], flags[:, -1, FILLED] = 1, 1, (beats - 1) % lanes + 1
    return np.concatenate([padded.reshape(lines * per_line, -1), flags.reshape(-1, 3)], axis=1)


def words_of(transfers: Transfers, lanes: int, in_last: int | None = None) -> PackedWords:
    """The reverse. A transfer that does not say is full, but for a line's last, which holds `in_last` beats."""
    last, filled = transfers[:, LAST] == 1, transfers[:, FILLED].astype(np.int64)
    filled = np.where(filled != NOT_GIVEN, filled, np.where(last, in_last or lanes, lanes))
    if (short := (filled < 1) | (filled > lanes) | (~last & (filled != lanes))).any():
        number = int(short.argmax())
        raise InputError(f"transfer {number} fills {filled[number]} of {lanes} lanes; only a line's last may be short")
    words = np.zeros((len(transfers), lanes, (transfers.shape[1] - 3) // lanes + 1), np.uint8)
    words[..., :-1] = transfers[:, :LAST].reshape(len(transfers), lanes, -1)
    words[:, 0, -1] = np.where(transfers[:, USER] == 1, TUSER, 0)
    words[last, filled[last] - 1, -1] |= TLAST
    return words[:, 0] if lanes == 1 else words[np.arange(lanes) < filled[:, None]]


def beats_in_last(stream: Stream, lanes: int, job: Job) -> int | None:
    """Of a line's last transfer, where the registers and the earlier inputs fix the line's length."""
    try:
        allowed = sizes_allowed(stream, 1, job.registers, job.inputs)
    except KeyError:  # a missing register or input, which the model's own checks name
        return None
    return (max(allowed[0], 1) - 1) % lanes + 1 if len(allowed) == 1 else None
