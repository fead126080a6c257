"""Reading text and TOML files as people save and type them."""

import codecs
import locale
import logging
import os
import re
import tomllib
import unicodedata
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from fem_la.errors import ProblemError

MAX_TEXT_BYTES = 5_000_000
_LOG = logging.getLogger("platebound")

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


def encoding_of(raw: bytes) -> str | None:
    """The Unicode encoding that the bytes are in, or None for a legacy code page."""
    head = raw[:200]
    for mark, name in _MARKS:
        if raw.startswith(mark):
            return name
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    text = raw.decode(errors="replace")
    # One stray byte does not make a code page of text that is otherwise UTF-8.
    broken, beyond_ascii = text.count("\ufffd"), len(text) - len(text.encode("ascii", "ignore"))
    return "utf-8" if 2 * broken <= beyond_ascii else None


def local_code_page() -> str:
    """What this machine's older programs save in. Western European, where there is no such thing."""
    name = codecs.lookup(locale.getencoding()).name
    return "cp1252" if name in ("utf-8", "ascii") else name


def decode(raw: bytes, code_page: str | None = None) -> str:
    """Text with plain line ends. Keys and numbers are ASCII in every code page, so only names rest on that one."""
    text = raw.decode(encoding_of(raw) or code_page or local_code_page(), errors="replace")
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


def printable(text: str) -> str:
    """Control characters in users' text would drive the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def plain_word(word: str) -> str:
    """A key or keyword in its one spelling."""
    return re.sub(r"[-\s]+", "_", unicodedata.normalize("NFKC", word).strip().lower()).replace("center", "centre")


def plain_values(value: Any, depth: int = 0) -> Any:
    """With arrays, fractions, paths and other mappings as a TOML file would hold them."""
    if depth > 12:
        return value
    if isinstance(value, Mapping):
        return {key: plain_values(item, depth + 1) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [plain_values(item, depth + 1) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Fraction):
        return float(value)
    return value.tolist() if hasattr(value, "tolist") else value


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
    raw, faults = read_bytes(Path(path), MAX_TEXT_BYTES), []
    known = encoding_of(raw)
    # In the East Asian code pages a character's second byte may look like a backslash.
    for encoding in [known] if known else [local_code_page(), "cp932", "gbk"]:
        # Text pasted from a page or a PDF carries no-break and zero-width spaces.
        text = re.sub("[\u200b\ufeff]", "", re.sub("[\u00a0\u202f]", " ", decode(raw, encoding)))
        try:
            tables = tomllib.loads(text)
        except RecursionError:
            raise ProblemError(f"{path}: lists or tables are nested too deeply.") from None
        except ValueError as error:
            faults.append(_syntax_message(path, text, str(error)))
            continue
        if not known and not str(tables).isascii():
            _LOG.warning("%s was read as %s. If its title looks wrong, save it as UTF-8.", path, encoding)
        return dict(plain_keys(tables, keep))
    raise ProblemError(faults[0])


def _syntax_message(path: str | Path, text: str, message: str) -> str:
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", message)
    lines = text.split("\n")
    number = int(place[1]) if place and place[1] else len(text.rstrip().split("\n"))
    line = printable(lines[number - 1].strip()[:80])
    cause = message[: place.start()] if place else message
    cause = cause[:1].lower() + cause[1:]
    if not cause.startswith("cannot"):
        cause = next((hint for pattern, hint in _HINTS if re.search(pattern, line.split("#")[0])), cause)
    return f"{path}, line {number}: cannot read `{line}`: {cause}."
