"""Reading text and TOML files as people save and type them."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from fem_la.errors import ProblemError

MAX_TEXT_BYTES = 5_000_000

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HINTS = (
    (r"=\s*[-+]?\d+,\d", "write decimals with a point, not a comma"),
    (r"[=\[,]\s*[-+]?(\.\d|\d+\.(?!\d))", "write a digit on both sides of the decimal point, as in 0.5 or 2.0"),
    (r"[=\[,]\s*[-+]?[\d.]+([eE][-+]?\d+)?\s*(?![eE][-+]?\d)[^\W\d_]", "write numbers without units"),
    ("[“”‘’]", 'use straight quotes (")'),
    ("[−–]", "use a plain minus sign (-)"),
    (r"=\s*(True|False|TRUE|FALSE)\b", "write true and false in lower case"),
    (r'=\s*"[^"]*\\', "write paths with forward slashes"),
    (r"=\s*[^\W\d_]", "put words in quotes"),
)


def decode(raw: bytes, code_page: str = "cp1252") -> str:
    """Text from bytes in UTF-8, UTF-16, UTF-32 or a legacy code page, with plain line ends."""
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8")
    head = raw[:200]
    if encoding == "utf-8" and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        # Keys and numbers are ASCII in every code page, so only titles and names rest on this guess.
        text = raw.decode(code_page, errors="replace")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's contents, refused without being read whole if there are more than `limit` bytes."""
    try:
        with path.open("rb") as file:
            raw = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise ProblemError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from None
    if len(raw) > limit:
        raise ProblemError(f"{path} is larger than the limit of {limit / 1e6:g} MB.")
    return raw


def plain_word(word: str) -> str:
    """A key or keyword in its one spelling."""
    return re.sub(r"[-\s]+", "_", word.strip().lower()).replace("center", "centre")


def plain_keys(value: Any, keep: tuple[str, ...] = (), depth: int = 0) -> Any:
    """`value` with every key in its one spelling, except inside the tables named in `keep`."""
    if depth > 12:
        raise ProblemError("Lists or tables are nested too deeply.")
    if isinstance(value, list | tuple):
        return [plain_keys(item, keep, depth + 1) for item in value]
    if not isinstance(value, dict):
        return value
    table: dict[str, Any] = {}
    for key, item in value.items():
        name = plain_word(str(key))
        if name in table:
            raise ProblemError(f"The key '{name}' is given twice in one table, in two spellings.")
        table[name] = item if name in keep else plain_keys(item, keep, depth + 1)
    return table


def read_toml(path: str | Path, keep: tuple[str, ...] = ()) -> dict[str, Any]:
    """A TOML file's tables with plain keys; a fault is reported with its line."""
    text = decode(read_bytes(Path(path), MAX_TEXT_BYTES))
    # Text pasted from a page or a PDF carries no-break and zero-width spaces.
    text = re.sub("[\u200b\ufeff]", "", re.sub("[\u00a0\u202f]", " ", text))
    try:
        return dict(plain_keys(tomllib.loads(text), keep))
    except RecursionError:
        raise ProblemError(f"{path}: lists or tables are nested too deeply.") from None
    except ProblemError:
        raise
    except ValueError as error:
        raise ProblemError(_syntax_message(path, text, str(error))) from None


def _syntax_message(path: str | Path, text: str, message: str) -> str:
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", message)
    lines = text.split("\n")
    number = int(place[1]) if place and place[1] else len(text.rstrip().split("\n"))
    line = "".join(c if c.isprintable() else " " for c in lines[number - 1].strip()[:80])
    cause = message[: place.start()] if place else message
    cause = cause[:1].lower() + cause[1:]
    if not cause.startswith("cannot"):
        cause = next((hint for pattern, hint in _HINTS if re.search(pattern, line.split("#")[0])), cause)
    return f"{path}, line {number}: cannot read `{line}`: {cause}."
