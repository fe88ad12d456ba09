"""An XML parser that expands no entities and fetches nothing."""

from collections.abc import Callable
from typing import IO, Any
from xml.parsers import expat

from bayes_srgm.errors import DataError


def parse(
    source: str | IO[bytes],
    start: Callable[[str, dict[str, str]], Any],
    end: Callable[[str], Any],
    text: Callable[[str], Any],
) -> None:
    """Call the handlers for a document. Expat loads a DTD only through a handler, and has none."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = _refuse_entity
    try:
        if isinstance(source, str):
            parser.Parse(source, True)
        else:
            parser.ParseFile(source)
    except expat.ExpatError as error:
        raise DataError(
            f"The XML is not valid: {error}. Export the file again if it was cut short."
        ) from None


def _refuse_entity(*_: Any) -> None:
    raise DataError(
        "The XML declares entities, which are not expanded because they can exhaust memory or "
        "read other files. Remove its DOCTYPE, or export CSV."
    )
