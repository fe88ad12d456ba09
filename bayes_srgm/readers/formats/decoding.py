"""Turn bytes into text, whichever encoding they were saved in.

An export is mostly ASCII, with a few foreign words over and over. General detectors fail on so
little, so they only settle what the words themselves leave open of the code page.
"""

import codecs
import re
from collections.abc import Sequence
from functools import partial

from bayes_srgm.errors import DataError
from bayes_srgm.readers import lexicon
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import Log, fold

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
_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257")
_ALPHABETS = {"cp1251": "[а-яёіїєґў]", "cp1253": "[ά-ώ]", "cp1255": "[א-ת]", "cp1256": "[ء-ي]"}
# The two-byte codes of each page's everyday characters. Other text lands mostly outside them.
_EVERYDAY = {
    "cp949": rb"[\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "cp950": rb"[\xa1\xa4-\xc6].",
}
_PUNCTUATION = "‘’‚“”„–—…•€°«»¿¡§©®™·×±ºª´£µ\xa0"
_FIELD = re.compile(rb'[^\t\n\r",;<>]+')
_KNOWN = ("column", "kind", "state")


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
    encoding = _code_page(sample, typed)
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


def _code_page(raw: bytes, typed: Sequence[str]) -> str:
    """The likeliest code page. `typed` is what the user wrote in options, and expects to find."""
    fields = list(dict.fromkeys(f for f in _FIELD.findall(raw) if not f.isascii()))[:300]
    sample = b"\n".join(field[:300] for field in fields)
    pages = [*_LATIN, *_ALPHABETS, *_EVERYDAY]
    texts = {page: sample.decode(page, "replace") for page in pages}
    wanted = [fold(text) for text in typed if not text.isascii()]
    whole = partial(raw.decode, errors="replace")
    for merit in (
        lambda page: wanted and sum(text in whole(page).casefold() for text in wanted),
        lambda page: _known_words(texts[page]) // 2,
        lambda page: round(_plausibility(texts[page], page), 1),
        lambda page: _known_words(texts[page]),
    ):
        merits = {page: merit(page) or 0 for page in pages}
        pages = [page for page in pages if merits[page] == max(merits.values())]
    if pages[0] in _LATIN:
        return max(pages, key=lambda page: _plausibility(texts[page], page))
    return _detected(sample, pages) if len(pages) > 1 else pages[0]


def _known_words(text: str) -> int:
    known = lexicon.words(*(f"{table}.{key}" for table in _KNOWN for key in lexicon.keys(table)))
    # Signs are dropped from keywords, so a garbled letter could pass unseen.
    fields = (field for field in text.split("\n") if re.fullmatch(r"[\w ()/'.-]+", field))
    return sum(lexicon.keyword(field) in known for field in fields)


def _plausibility(text: str, page: str) -> float:
    """The share of the characters beyond ASCII that are as a writer would have them."""
    if page in _EVERYDAY:
        foreign = re.findall(r"[^\x00-\x7f]", text)
        # An accent and the letter after it decode as one ideograph inside a Latin word.
        runs = "".join(re.findall(r"(?<![A-Za-z])[^\x00-\x7f]+|[^\x00-\x7f]{2,}", text))
        codes = (char.encode(page, "replace") for char in runs)
        return sum(bool(re.fullmatch(_EVERYDAY[page], code)) for code in codes) / len(
            foreign or "x"
        )
    text = re.sub(f"[{_PUNCTUATION}](?![a-z]{{2}})|(?<![A-Za-z])[{_PUNCTUATION}]|’", " ", text)
    # Portuguese has õ only before e. Elsewhere it is Hungarian's ő.
    text = text.replace("õe", "ãe").replace("ÕE", "ÃE")
    words = [word for word in re.findall(r"[A-Za-z\x80-\uffff]+", text) if not word.isascii()]
    foreign = re.findall(r"[^\x00-\x7f]", "".join(words))
    words = [word.lower() for word in words if word[1:] in (word[1:].lower(), word.upper()[1:])]
    if page in _ALPHABETS:
        good = sum(len(w) for w in words if len(w) > 1 and re.fullmatch(_ALPHABETS[page] + "+", w))
    else:
        letters = "".join(word for word in words if len(word) == 1 or re.search("[a-z]", word))
        alphabets = lexicon.written(f"letters.{page}")
        good = max(sum(map(letters.count, alphabet)) for alphabet in alphabets)
    return good / len(foreign) if foreign else 1.0


def _detected(sample: bytes, pages: list[str]) -> str:
    import charset_normalizer

    match = charset_normalizer.from_bytes(sample, cp_isolation=pages).best()
    return match.encoding if match else pages[0]
