"""Reading text as editors and shells save it."""

import codecs
import pathlib

from games import InputError

MAX_TEXT_BYTES = 256 * 2**20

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


def read_lines(path: pathlib.Path) -> list[tuple[int, str]]:
    """The numbered, trimmed lines that are not blank, from UTF-8 or UTF-16 with any line ending."""
    with path.open("rb") as file:
        data = file.read(MAX_TEXT_BYTES + 1)
    if len(data) > MAX_TEXT_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_TEXT_BYTES >> 20} MiB.")
    try:
        text = data.decode(encoding_of(data))
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(
            f"{path}, line {line}: this is not UTF-8 or UTF-16 text. Save it as UTF-8."
        ) from None
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    trimmed = (line.lstrip("\ufeff").strip().rstrip("\x1a") for line in lines)
    return [(number, line) for number, line in enumerate(trimmed, 1) if line]
