"""XML: a tracker's list of issues, or a workbook in Excel's XML format of 2003."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element, TreeBuilder

from bayes_srgm.errors import DataError
from bayes_srgm.readers.formats import records, safe_xml
from bayes_srgm.readers.formats.paging import Paging
from bayes_srgm.readers.formats.sheets import Grid, Sheet
from bayes_srgm.readers.quoting import Log
from bayes_srgm.readers.raw_table import Table

_RECORDS = ("item", "bug", "issue", "incident", "entry")
# Trackers copy control characters from pasted logs into their XML, which forbids them.
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def parse(text: str) -> Element:
    """The document's root. Names lose their namespace prefixes."""
    builder = TreeBuilder()
    safe_xml.parse(
        _FORBIDDEN.sub(" ", text).lstrip(),
        lambda tag, given: builder.start(_local(tag), {_local(k): v for k, v in given.items()}),
        lambda tag: builder.end(_local(tag)),
        builder.data,
    )
    return builder.close()


def issues(root: Element, log: Log) -> Table:
    """A row for each issue, with a column for each of its fields."""
    parent, tag = _find_records(root)
    # Jira says how many there are in <issue total="...">, and Redmine on the list itself.
    stated = (e.get(key, "") for e in (parent, *parent[:20]) for key in ("total", "total_count"))
    paging = Paging([int(total) for total in stated if re.fullmatch(r"\d{1,9}", total)])
    return records.tabulate(map(_record, parent.iterfind(tag)), paging, log)


def sheets(root: Element) -> list[Sheet]:
    """The sheets of a workbook, such as MantisBT's export to Excel."""
    return [Sheet(e.get("Name", ""), partial(_grid, e)) for e in root.iterfind("Worksheet")]


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _find_records(root: Element) -> tuple[Element, str]:
    """The element that holds the records, and their tag: the shallowest that repeats."""
    level = [root]
    for _ in range(4):
        for parent in level:
            tags = Counter(child.tag for child in parent if len(child) > 1 or len(child.attrib) > 3)
            for tag, count in tags.most_common(1):
                if count > 1 or tag in _RECORDS:
                    return parent, tag
        level = [child for parent in level for child in parent]
    raise DataError("The XML holds no list of issues. Check the export's filter, or export CSV.")


def _record(element: Element) -> dict[str, str]:
    record = dict(element.attrib)
    for name, value in _fields(element):
        # Jira repeats <version> and <component>.
        record[name] = f"{record[name]}, {value}" if record.get(name) and value else value
    return record


def _fields(element: Element) -> Iterator[tuple[str, str]]:
    for child in element:
        if child.tag in ("customfields", "custom_fields"):
            for custom in child:
                name = custom.get("name") or custom.findtext("customfieldname") or ""
                values = (e for e in custom.iter() if e.tag in ("value", "customfieldvalue"))
                yield name, ", ".join(map(_text, values))
        elif child.tag == "field" and "name" in child.attrib:
            yield child.attrib["name"], _text(child)
        elif child.tag not in ("long_desc", "attachment", "comments"):
            yield child.tag, _text(child)


def _text(element: Element) -> str:
    parts = filter(None, map(str.strip, element.itertext()))
    return ", ".join(parts) or element.get("name", "")


def _grid(sheet: Element) -> Grid:
    grid, line = Grid(), 0
    for row in sheet.iterfind("Table/Row"):
        line, place = _number(row, "Index") or line + 1, 0
        if row.get("Hidden") == "1":
            grid.hidden.add(line)
        for cell in row.iterfind("Cell"):
            place = _number(cell, "Index") or place + 1
            data = cell.find("Data")
            grid.put(line, place, "" if data is None else "".join(data.itertext()))
            if down := _number(cell, "MergeDown"):
                grid.merged.append((line, line + down, place))
            place += _number(cell, "MergeAcross")
    grid.is_filtered = sheet.find("AutoFilter") is not None
    return grid


def _number(element: Element, attribute: str) -> int:
    text = element.get(attribute, "")
    return int(text) if re.fullmatch(r"\d{1,9}", text) else 0
