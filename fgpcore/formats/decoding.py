"""Bytes to text, however the file was saved."""

import codecs
import re

from fgpcore.basics.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [
    "cp1250",
    "cp1251",
    "cp1252",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp1257",
    "cp932",
    "gbk",
    "cp949",
    "cp950",
]
# In Western text accents come singly or in pairs, and symbols do not stand inside words.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{4}|[^\W\d][\xa1-\xac\xae-\xb1\xb3\xb6\xb8\xb9\xbc-\xbf][^\W\d]|[\x80-\x9f]"
)


def decode(data: bytes, notes: list[str]) -> str:
    """Text from bytes in any common encoding."""
    text = _decode(data, notes)
    if "\0" in text:
        raise InputError("this is not a text file", "Check that the file's extension matches its content.")
    # Programs that write "\r\n" in text mode on Windows leave "\r\r\n", which is one line end.
    return re.sub(r"\r\r?\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _decode(data: bytes, notes: list[str]) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:4000]
    if encoding is None and head.count(0) > len(head) / 8:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or data.startswith(codecs.BOM_UTF8):
            raise InputError(
                f"the text is damaged at byte {error.start + 1:,}", "Save it again as UTF-8."
            ) from None
    encoding = _code_page(data)
    notes.append(f"The file is not UTF-8, and was read as {encoding}. If names look wrong, save it as UTF-8.")
    return data.decode(encoding, "replace")


def _code_page(data: bytes) -> str:
    sample = b" ".join(word for word in data[:2_000_000].split() if not word.isascii())[:20_000]
    western = sample.decode("cp1252", "replace")
    if "\ufffd" not in western and not _NOT_WESTERN.search(western):
        return "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    if guess is None:
        raise InputError("the text's encoding could not be told", "Save it again as UTF-8.")
    return guess.encoding
