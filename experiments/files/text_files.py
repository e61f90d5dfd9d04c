"""Reading text as editors and shells save it."""

import codecs
import pathlib

from games import InputError

MAX_TEXT_BYTES = 256 * 2**20
UNREADABLE = "\ufffd"
NOT_TEXT = "this is not UTF-8 or UTF-16 text. If it is text, save it as UTF-8."

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


def encoding_of(data: bytes) -> str:
    """The codec for a file that begins like this. It neither adds nor removes a byte-order mark."""
    # Our files begin with ASCII, so unmarked UTF-16 shows as a zero in the first two bytes.
    unmarked = {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8")
    return next((name for mark, name in _MARKS if data.startswith(mark)), unmarked)


def read_lines(path: pathlib.Path, *, lenient: bool = False) -> list[tuple[int, str]]:
    """The numbered, trimmed lines that are not blank, from UTF-8 or UTF-16 with any line ending.

    If `lenient`, a line that cannot be decoded is `UNREADABLE`, and does not spoil the others.
    """
    with path.open("rb") as file:
        data = file.read(MAX_TEXT_BYTES + 1)
    if len(data) > MAX_TEXT_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_TEXT_BYTES >> 20} MiB.")
    try:
        text, damaged = data.decode(encoding_of(data)), False
    except UnicodeDecodeError as error:
        if not lenient:
            line = data[: error.start].count(b"\n") + 1
            raise InputError(f"{path}, line {line}: {NOT_TEXT}") from None
        text, damaged = data.decode(encoding_of(data), "replace"), True
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    trimmed = (line.lstrip("\ufeff").strip().rstrip("\x1a") for line in lines)
    return [
        (number, UNREADABLE if damaged and UNREADABLE in line else line)
        for number, line in enumerate(trimmed, 1)
        if line
    ]
