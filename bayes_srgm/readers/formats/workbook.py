"""Open a workbook file of any kind as its sheets."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from bayes_srgm.errors import DataError
from bayes_srgm.readers import limits
from bayes_srgm.readers.formats import ods, xls, xlsx
from bayes_srgm.readers.formats.sheets import Sheet
from bayes_srgm.readers.quoting import quote

_ZIP = b"PK\x03\x04"
# An archive, an OLE file, and the bare records of Excel 2 to 5.
SIGNATURES = (_ZIP, b"\xd0\xcf\x11\xe0", b"\t\x00\x04\x00", b"\t\x02\x06", b"\t\x04\x06", b"\t\x08")


def sheets(raw: bytes) -> list[Sheet]:
    """The sheets of an Excel or OpenDocument workbook."""
    with _refusing_damage():
        if not raw.startswith(_ZIP):
            found = _old_sheets(raw)
        else:
            archive = zipfile.ZipFile(io.BytesIO(raw))
            size = sum(part.file_size for part in archive.infolist())
            limits.check(size, limits.BYTES, "bytes when unpacked")
            streams = "content.xml" in archive.namelist() and not ods.is_long_and_plain(archive)
            found = ods.sheets(archive) if streams else xlsx.sheets(raw, archive)
    return [replace(sheet, load=_refusing_damage()(sheet.load)) for sheet in found]


def _old_sheets(raw: bytes) -> list[Sheet]:
    try:
        return xls.sheets(raw)
    except Exception:
        # Calamine forgives other flaws than xlrd does, but tells only the values.
        return xlsx.sheets(raw, zipfile.ZipFile(io.BytesIO(), "w"))


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    # A damaged archive fails in many ways, and a panic in Rust is no Exception.
    except BaseException as error:
        raise DataError(
            f"The workbook cannot be opened ({quote(error)}). It may be damaged, protected by a "
            "password, or another kind of archive. Save it again as .xlsx or CSV."
        ) from None
