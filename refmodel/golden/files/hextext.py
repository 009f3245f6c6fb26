"""Words to `$readmemh` text, and back from whatever a simulator or an editor made of it."""

import binascii
import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from refmodel.config.text import read_text
from refmodel.errors import InputError
from refmodel.golden.packing import PackedWords, digits_of
from refmodel.jit.kernel import kernel

_DIGITS = np.frombuffer(bytearray(b"0123456789abcdef"), np.uint8)
_COMMENT = re.compile(r"(?://|#|--)[^\n]*|/\*.*?\*/", re.DOTALL)
_WORD = re.compile(r"(?:0x(?=.)|[0-9]*'s?h)?([0-9a-fxz][0-9a-fxz_]*)")
_KNOWN = bytes.maketrans(b"xz", b"00")
_UNKNOWN = bytes.maketrans(b"0123456789abcdefxz", b"0" * 16 + b"ff")


@kernel
def _spell(words: PackedWords, alphabet: NDArray[np.uint8], text: NDArray[np.uint8]) -> None:
    digits = text.shape[1] - 1
    for row in range(len(words)):
        for pair in range(digits // 2):
            text[row, digits - 1 - 2 * pair] = alphabet[words[row, pair] & 15]
            text[row, digits - 2 - 2 * pair] = alphabet[words[row, pair] >> 4]
        if digits & 1:
            text[row, 0] = alphabet[words[row, digits // 2] & 15]
        text[row, digits] = 10


def to_hex(words: PackedWords, bits: int) -> memoryview:
    """A line for each word, of just the digits that `bits` need."""
    text = np.empty((len(words), digits_of(bits) + 1), np.uint8)
    _spell(words, _DIGITS, text)
    return text.reshape(-1).data


def _decode(digits: NDArray[np.uint8], table: bytes) -> PackedWords:
    even = np.pad(digits, ((0, 0), (digits.shape[1] & 1, 0)), constant_values=ord("0"))
    data = binascii.unhexlify(even.tobytes().translate(table))
    return np.frombuffer(data, np.uint8).reshape(-1, even.shape[1] // 2)[:, ::-1].copy()


def _tidy(text: str, digits: int, path: Path) -> bytes:
    """One word a line, each of exactly `digits` digits."""
    words: list[str] = []
    # C's "%#x" gives every word a prefix but zero.
    bare = not all(token.startswith(("0x", "@")) or not token.strip("0") for token in text.split())
    for number, line in enumerate(text.split("\n"), 1):
        for token in line.split():
            if re.fullmatch("@[0-9a-f]+", token):
                if int(token[1:], 16) != len(words):
                    raise InputError(f"{path}, line {number}: {token[:40]} skips words; list every word in order")
                continue
            found = _WORD.fullmatch(token)
            if not found:
                raise InputError(f"{path}, line {number}: {token[:40]!r} is not a hexadecimal word")
            # Among bare words, 0x12 is a word whose second digit is unknown.
            word = (token if bare and token.startswith("0x") and len(token) == digits else found[1]).replace("_", "")
            word = word.rjust(digits, word if word in ("x", "z") else "0")
            if word[:-digits].strip("0"):
                raise InputError(f"{path}, line {number}: {token[:40]} has more than the word's {digits} digits")
            words.append(word[-digits:] + "\n")
    return "".join(words).encode()


def _uncommented(path: Path) -> str:
    return _COMMENT.sub(
        lambda found: " " + "\n" * found[0].count("\n") if found[0].startswith("/*") else "", read_text(path)
    )


def looks_decimal(path: Path) -> bool:
    """Whether nothing shows that a file's words are hexadecimal, though the radix would change some."""
    text = _uncommented(path)
    return not re.search(r"[^\d\s-]", text) and bool(re.search(r"[1-9]\d", text))


def read_hex(path: Path, bits: int) -> tuple[PackedWords, PackedWords]:
    """A file's words, and a mask of the bits that are X or Z."""
    digits = digits_of(bits)
    text = _uncommented(path)
    data = text.lower().encode().lstrip(b"\n")
    count = data.count(b"\n")
    regular = len(data) == count * (digits + 1) and data[digits :: digits + 1] == b"\n" * count
    if not regular or data.translate(None, b"0123456789abcdef\n"):
        data = _tidy(text.lower(), digits, path)
    lines = np.frombuffer(data, np.uint8).reshape(-1, digits + 1)[:, :-1]
    words, unknown = _decode(lines, _KNOWN), _decode(lines, _UNKNOWN)
    top = (1 << (bits - 1) % 8 + 1) - 1
    if (wide := np.flatnonzero(words[:, -1] > top)).size:
        raise InputError(f"{path}: word {wide[0]}, {lines[wide[0]].tobytes().decode()}, has more than {bits} bits")
    unknown[:, -1] &= top
    return words, unknown
