"""A compressed file, or an archive of one file, as its content."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from typing import IO, Any

from bayes_srgm.errors import DataError
from bayes_srgm.readers import limits
from bayes_srgm.readers.quoting import listing, quote

SUFFIXES = (".gz", ".xz", ".bz2", ".zip")
_STREAMS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"\xfd7zXZ\x00": lzma, rb"BZh\d1AY&SY": bz2}
_WORKBOOK_PARTS = re.compile(r"(?i)\[content_types\]\.xml|mimetype|content\.xml|xl[/\\].*")


def unpacked(raw: bytes) -> bytes:
    """The content of a gzip, xz, bzip2 or zip file. A workbook, or anything else, stays."""
    try:
        if not (stream := _opened(raw)):
            return raw
        with stream:
            return bytes(drained(stream, "bytes when unpacked"))
    except (
        OSError,
        EOFError,
        RuntimeError,
        zlib.error,
        lzma.LZMAError,
        zipfile.BadZipFile,
    ) as error:
        raise DataError(
            f"The compressed file cannot be opened ({quote(error)}). It may be cut short, or "
            "protected by a password. Unpack it, or export it again."
        ) from None


def drained[Content: (str, bytes)](file: IO[Content], what: str = "bytes") -> Content:
    """All that is left in a file, provided that it is within the limit."""
    chunks, size, cells = [file.read(0)], 0, 0
    while chunk := file.read(1 << 24):
        chunks.append(chunk)
        size += len(chunk)
        limits.check(size, limits.BYTES, what)
        # A small archive may hold nothing but separators, and each would take many bytes.
        cells += max(chunk.count(s if isinstance(chunk, str) else s.encode()) for s in ",;\t|")
        limits.check(cells, limits.CELLS, "cells")
    return chunks[0].join(chunks)


def _opened(raw: bytes) -> IO[bytes] | None:
    for signature, module in _STREAMS.items():
        if re.match(signature, raw):
            stream: IO[bytes] = module.open(io.BytesIO(raw))
            return stream
    try:
        if not raw.startswith(b"PK\x03\x04"):
            return None
        archive = zipfile.ZipFile(io.BytesIO(raw))
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return None  # It is most likely a damaged workbook, and is refused as one.
    if any(map(_WORKBOOK_PARTS.fullmatch, archive.namelist())):
        return None
    # macOS adds files of its own to an archive.
    files = [n for n in archive.namelist() if not re.search(r"/$|^__MACOSX/|\.DS_Store$", n)]
    if len(files) != 1:
        raise DataError(
            f"The archive holds {len(files):,} files: {listing(map(quote, files), most=6)}. "
            "Unpack it, and give the one with the bugs."
        )
    return archive.open(files[0])
