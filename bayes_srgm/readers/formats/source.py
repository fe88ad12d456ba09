"""Open any input as a table. The content decides the format, never the file's extension."""

import os
import re
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from bayes_srgm.errors import DataError
from bayes_srgm.readers import limits
from bayes_srgm.readers.columns import durations
from bayes_srgm.readers.formats import (
    decoding,
    delimited,
    html_table,
    packed,
    records,
    sheets,
    workbook,
    xml_export,
)
from bayes_srgm.readers.options import Options, Source
from bayes_srgm.readers.quoting import Log, clean, quote
from bayes_srgm.readers.raw_table import Table

_JSON = re.compile(r'\s*(?://.*\s*)?(?:\{\s*["}]|\[\s*(?:[\[\]{"]|[-\d.]+\s*,|$))')
_PROLOG = re.compile(r"(?:\s|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)
_HTML = re.compile(r"(?i)<(?:!doctype html|html|head|body|meta|table|style|div|h\d|p)\b")
_XML = re.compile(r"(?i)<!doctype|<[\w:.-]+(?:\s[^<>]*)?>\s*<")


def load(source: Source, options: Options, check: Callable[[Table], object]) -> Table:
    """The table in `source`. In a workbook, `check` raises for the sheets that are no use."""
    found = _open(source, options)
    if isinstance(found, list):
        found = sheets.choose(found, options, lambda table: check(_numeric(table, options)))
    elif options.sheet is not None:
        raise DataError("Only a workbook has sheets, and this is not one. Leave out `sheet`.")
    return durations.as_numbers(found, options)


def sheet_names(source: Source) -> list[str]:
    """The visible sheets of a workbook. Any other file has none."""
    content = content_of(source)
    content = packed.unpacked(content) if isinstance(content, bytes) else b""
    found = workbook.sheets(content) if content.startswith(workbook.SIGNATURES) else []
    return [sheet.name for sheet in found if sheet.is_visible]


def _numeric(table: Table, options: Options) -> Table:
    return durations.as_numbers(replace(table, log=Log()), options)


def _open(source: Source, options: Options) -> Table | list[sheets.Sheet]:
    # Whoever holds a DataFrame has imported pandas. Nobody else should wait for it.
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(source, pandas.DataFrame | pandas.Series):
        return records.from_frame(pandas.DataFrame(source))
    content = content_of(source)
    content = packed.unpacked(content) if isinstance(content, bytes) else content
    if isinstance(content, bytes) and content.startswith(workbook.SIGNATURES):
        return workbook.sheets(content)
    log, size = Log(), len(content)
    content = content if isinstance(content, str) else decoding.decode(content, options, log)
    text = _unfenced(content.lstrip("\ufeff"))
    begin = prolog.end() if (prolog := _PROLOG.match(text)) else 0
    if text.startswith("<", begin):
        limits.check_elements(text.count("<") - text.count("</"), len(text))
    if _HTML.match(text, begin):
        return html_table.read(text, options, log)
    if _XML.match(text, begin) or (text[:begin].strip() and text.startswith("<", begin)):
        root = xml_export.parse(text)
        return xml_export.sheets(root) if root.tag == "Workbook" else xml_export.issues(root, log)
    if _JSON.match(text):
        limits.check_elements(text.count("{") + text.count("["), len(text))
        return records.from_json(text, log)
    return replace(delimited.read(text, options.columns, log), size=size)


def name_of(source: Source) -> str:
    """A name for the history: that of its file, if it has one."""
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    if not isinstance(path, str | os.PathLike) or path in ("-", "<stdin>"):
        return ""
    path = Path(path)
    return clean(Path(path.stem).stem if path.suffix.lower() in packed.SUFFIXES else path.stem)


def content_of(source: Any) -> bytes | str:
    """All that a path, an open file or standard input holds."""
    if isinstance(source, str) and source == "-":
        source = getattr(sys.stdin, "buffer", sys.stdin)
    try:
        if hasattr(source, "read"):
            return packed.drained(source)
        if not isinstance(source, str | os.PathLike):
            raise DataError(
                f"Cannot read a {type(source).__name__}. Give a path, an open file or a DataFrame."
            )
        path = Path(source).expanduser()
        limits.check(path.stat().st_size, limits.BYTES, "bytes")
        with path.open("rb") as file:
            return packed.drained(file)
    except DataError:
        raise
    except UnicodeDecodeError:
        raise DataError(
            "The file was opened with the wrong encoding. Open it with mode 'rb', or give its path."
        ) from None
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise DataError(f"Cannot read {quote(source, 200)}: {cause}. Check the path.") from None


def _unfenced(text: str) -> str:
    """The text without a Markdown code fence or an end mark. Rows keep their numbers."""
    # DOS ends a file with Ctrl-Z.
    if text[-100:].rstrip().endswith("\x1a"):
        text = text.rpartition("\x1a")[0]
    if not text.startswith("```"):
        return text
    return re.sub(r"\A```.*", "", text).rstrip().removesuffix("```")
