"""Turn bytes into text, whichever encoding they were saved in."""

import codecs
import re

from bayes_srgm.errors import DataError
from bayes_srgm.readers.formats import code_pages
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import Log

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BINARY = (b"%PDF", b"\x1f\x8b", b"\x89PNG", b"\x89HDF", b"PAR1", b"SQLite format")
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


def decode(raw: bytes, options: Options, log: Log) -> str:
    """The text of a file. A code page that had to be guessed is noted."""
    if encoding := options.encoding or _wide_encoding(raw):
        return raw.decode(encoding, "replace")
    head = raw[:4096]
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19]", head))
    if controls > 4 + len(head) / 25 or head.startswith(_BINARY):
        raise DataError(
            "The input is neither text nor a workbook. Give a CSV, TSV, JSON, XML, Excel or "
            "OpenDocument file, and unpack it first if it is compressed."
        )
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError as error:
        # The first byte that is not UTF-8 may come late in a long file.
        sample = raw[:500_000] + b"\n" + raw[max(error.start - 1000, 500_000) :][:500_000]
    foreign = re.findall(r"[^\x00-\x7f]+", sample.decode("utf-8", "surrogateescape"))
    if 2 * sum(bool(re.search("[\udc80-\udcff]", run)) for run in foreign) < len(foreign):
        log.notes.append("Text that is not UTF-8 is read as Windows-1252.")
        return raw.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)
    typed = [*options.columns, *(condition.value for condition in options.where)]
    encoding = code_pages.guess(sample, typed)
    log.notes.append(
        f"The text is not UTF-8, and is read as {encoding}. If its letters look wrong, name the "
        "right encoding with `encoding`."
    )
    if encoding == "cp1252":
        return raw.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)
    return raw.decode(encoding, "replace")


def _wide_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", raw[1:200:2]), ("utf-16-be", raw[:200:2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes):
            return encoding
    return None
