"""From a path, an upload or pasted text to bytes, and from bytes to text."""

import codecs
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from arima_lab.data.reading.options import Reading
from arima_lab.errors import InputError
from arima_lab.messages import option

__all__ = ["content_of", "decode"]

MAX_BYTES = 20_000_000

_BYTE_ORDER_MARKS = {  # UTF-32's mark begins like UTF-16's, so it is tried first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FORMATS = {
    rb"\x1f\x8b": "compressed with gzip. Unpack it first",
    rb"%PDF": "a PDF. Copy the table from it and paste the text",
    rb'\s*(\{\s*"|\[\s*[{\[])': "JSON. Download the data as CSV or xlsx",
    rb"(?i)\s*<(!doctype|html|\?xml|table)": "a web page or XML. Download the data as CSV or xlsx",
}


def content_of(source: Any) -> bytes | str:
    """The bytes of a file, or the text that was pasted. No more is read than the limit allows."""
    if isinstance(source, tuple | list) and len(source) == 1 and isinstance(source[0], Mapping):
        source = source[0]  # the value of an ipywidgets.FileUpload
    elif isinstance(source, Mapping) and [type(file) for file in source.values()] == [dict]:
        (source,) = source.values()  # the same in ipywidgets 7, by the file's name
    if isinstance(source, Mapping) and "content" in source:
        source = source["content"]
    if isinstance(source, os.PathLike) or (isinstance(source, str) and _is_path(source)):
        source = _read_file(Path(os.path.expanduser(source)))  # noqa: PTH111 (Path's raises on "~x")
    elif hasattr(source, "read"):
        source = _read_stream(source)
    if not isinstance(source, str | bytes | bytearray | memoryview):
        raise InputError(
            f"A {type(source).__name__} cannot be read. Pass a path, one uploaded file, bytes or pasted text."
        )
    if len(source) > MAX_BYTES:
        raise InputError(
            f"The file is larger than the limit of {MAX_BYTES // 10**6} MB. "
            "Save the dates and the column that you need as a file of their own."
        )
    return source if isinstance(source, str) else bytes(source)


def _is_path(text: str) -> bool:
    """Pasted text has several lines, or is one line of numbers."""
    if "\n" in text or "\r" in text:
        return False
    if re.match(r"(https?|ftp)://", text):
        raise InputError("Web addresses are not fetched. Download the file, then pass its path.")
    numbers_only = not re.sub(r"(?i)n/?an?|e[-+]?\d|[-+−\d\s.,;:|\[\]]", "", text)
    return not numbers_only or os.path.exists(text)  # noqa: PTH110 (Path's raises on a long name)


def _read_file(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. The current folder is {Path.cwd()}.") from None
    except OSError as error:
        raise InputError(f"The file {str(path)[:200]} cannot be read: {error.strerror}.") from None


def _read_stream(stream: Any) -> bytes | str:
    """Leave the stream where it was, so that it can be listed and then read."""
    try:
        start = stream.tell() if hasattr(stream, "seekable") and stream.seekable() else None
        content = stream.read(MAX_BYTES + 1)
    except UnicodeError:
        raise InputError("The file was opened in the wrong encoding. Open it with 'rb' instead.") from None
    except Exception as error:  # each kind of archive has errors of its own
        raise InputError(f"The file object is closed or damaged, and cannot be read ({error}).") from None
    if start is not None:
        stream.seek(start)
    return content


def decode(content: bytes, reading: Reading) -> str:
    """The text of a file, in the encoding that is given, marked or evident, or else the likeliest."""
    for signature, advice in _OTHER_FORMATS.items():
        if re.match(signature, content.removeprefix(codecs.BOM_UTF8)):
            raise InputError(f"The file is {advice}.")
    encoding = reading.encoding or _unicode_encoding(content)
    if encoding is None:
        encoding = _code_page(content)
        reading.note(
            f"The text is not Unicode and was read as {encoding}; if names look wrong, pass "
            + option(encoding=...)
            + "."
        )
    try:
        return content.decode(encoding)
    except (LookupError, UnicodeError) as error:
        problem = f"The file is not valid {encoding}."
        if isinstance(error, LookupError):
            problem = f"The encoding {encoding!r} is not known."
        likeliest = _unicode_encoding(content) or _code_page(content)
        if likeliest == encoding:
            raise InputError(f"{problem} It may be cut short: save or download it again.") from None
        raise InputError(f"{problem} Try " + option(encoding=likeliest) + ".") from None


def _unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:4000]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.6 * len(high_bytes):
            return encoding
    return "utf-8" if content.decode("utf-8", "ignore").encode() == content else None


def _code_page(content: bytes) -> str:
    """Western text has its accents among plain letters; for other scripts, ask charset-normalizer."""
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", content):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(
        dict.fromkeys(re.findall(rb"[^\n,;\t\x80-\xff]{0,40}[\x80-\xff][^\n,;\t]*", content[:200_000]))
    )
    usual = ["cp1251", "cp1250", "cp1253", "cp932", "gb18030", "cp949", "big5", "cp850", "mac_roman"]
    guesses = [guess.encoding for guess in from_bytes(words, cp_isolation=usual)]
    return guesses[0] if guesses else "latin-1"
