"""Turn bytes into text, whichever encoding they were saved in."""

import codecs
import re

from bayes_srgm.errors import DataError
from bayes_srgm.readers.quoting import Log

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BINARY = (b"%PDF", b"\x1f\x8b", b"\x89", b"PAR1", b"SQLite format")
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"]
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


def decode(raw: bytes, log: Log) -> str:
    """The text of a file. A code page that had to be guessed is noted."""
    if encoding := _wide_encoding(raw):
        return raw.decode(encoding, "replace")
    head = raw[:4096]
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19]", head))
    if controls > 4 + len(head) / 25 or head.startswith(_BINARY):
        raise DataError(
            "The input is neither text nor a workbook. Give a CSV, TSV, JSON, Excel or "
            "OpenDocument file, and unpack it first if it is compressed."
        )
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        pass
    text = raw.decode("utf-8", "surrogateescape")
    foreign = re.findall(r"[^\x00-\x7f]+", text[:1_000_000])
    broken = [run for run in foreign if re.search("[\udc80-\udcff]", run)]
    # Western text has its accents one or two at a time. Detection is unreliable on so little.
    if 2 * len(broken) < len(foreign) or all(len(run) <= 2 for run in broken):
        log.notes.append("Text that is not UTF-8 is read as Windows-1252.")
        return text.translate(_STRAY_BYTES)
    encoding = _code_page(raw)
    log.notes.append(f"The text is not UTF-8, and is read as {encoding}.")
    return raw.decode(encoding, "replace")


def _wide_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", raw[1:200:2]), ("utf-16-be", raw[:200:2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes):
            return encoding
    return None


def _code_page(raw: bytes) -> str:
    import charset_normalizer

    lines = [line for line in raw[:1_000_000].splitlines() if not line.isascii()]
    match = charset_normalizer.from_bytes(b"\n".join(lines), cp_isolation=_CODE_PAGES).best()
    return match.encoding if match else "cp1252"
