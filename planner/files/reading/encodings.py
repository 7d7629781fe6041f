"""The encoding of a text file."""

import codecs
import re
from collections.abc import Callable, Iterable
from itertools import islice
from pathlib import Path

from planner.errors import BadInput
from planner.files.wording import quoted

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", *(f"cp{number}" for number in range(1253, 1258))]
_CODE_PAGES += ["cp932", "gbk", "cp949", "cp950"]
# The accented letters of each language in Windows-1252, and in its likeliest double, Windows-1250.
_WESTERN = ("äöüßé", "àâæçéèêëîïôœùûü", "áéíóúñüç", "áàâãçéêíóôõú", "àèéìòù", "åäöé", "åæøé")
_CENTRAL = ("áčďéěíňóřšťúůýž", "ąćęłńóśźż", "áéíóöőúüű", "ăâîşţ", "čćđšž", "áäčďéíĺľňóôŕšťúýž")
_SIGNS = "€£¥°±²³µ×·©®™§¼½¾–—‘’“”„«»…´ºª¿¡\xa0øØ"
# Runs of letters and signs that no language has, but that a wrong code page produces.
_ODD = re.compile(
    r"[^\x00-\x7f\xa0]{4}|[£¥³¼¾][a-zà-ÿ]{2}|[a-zà-ÿ][£¥³¼¾][a-zà-ÿ]|[ÃÂ][^\x00-\x7f]"
)

ItemNames = Callable[[], frozenset[str]]
"""Gives the names of the plant's items. They settle a code page."""


def detect_encoding(
    path: Path, name: str, given: str | None, fallback: str | None, item_names: ItemNames
) -> tuple[str, str]:
    """The codec, and its description for the report.

    A byte-order mark wins, then the `given` codec, then Unicode. Any other text is taken to be in
    the `fallback` codec or, without one, in the code page that its words suggest.
    """
    with path.open("rb") as file:
        start = file.read(4096)
    for mark, codec in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return codec, codec.upper()
    if given:
        try:
            b"    ".decode(given, "replace")
        except (LookupError, ValueError):
            raise BadInput(f'--encoding: "{given}" is unknown. Try utf-8 or cp1252.') from None
        return given, given
    # Latin letters in UTF-16 have a zero in every other byte.
    for codec, zeros, others in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if start[zeros::2].count(0) > len(start) / 5 + start[others::2].count(0):
            return codec, "UTF-16"
    if start.count(0) > len(start) / 50 or start.startswith((b"%PDF", b"\x1f\x8b", b"PAR1")):
        raise BadInput(f"{name}: this is neither text nor a workbook. Save it as CSV or .xlsx.")
    if _is_utf8(path):
        return "utf-8", "UTF-8"
    cells = _cells_beyond_ascii(path)
    if 2 * sum(cell == cell.decode(errors="ignore").encode() for cell in cells) >= len(cells):
        return "utf-8", "UTF-8"  # With some damage, whose row the reader names.
    codec = _by_items(cells, item_names()) or fallback or _by_letters(cells, name)
    example = quoted(cells[0].decode(codec, "replace"))
    return codec, f"code page {codec} (if {example} looks wrong, pass --encoding)"


def _is_utf8(path: Path) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        with path.open("rb") as file:
            while chunk := file.read(1 << 20):
                decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _cells_beyond_ascii(path: Path) -> list[bytes]:
    with path.open("rb") as file:
        lines = (line for line in iter(lambda: file.readline(4096), b"") if not line.isascii())
        cells = (cell for line in islice(lines, 20_000) for cell in re.split(rb'[,;\t\r\n"]', line))
        return list(dict.fromkeys(cell for cell in cells if not cell.isascii()))[:2000]


def _by_items(cells: list[bytes], names: frozenset[str]) -> str | None:
    """The code page in which most cells are the names of stored items."""
    matches = {
        codec: sum(cell.decode(codec, "replace").strip() in names for cell in cells)
        for codec in _CODE_PAGES
    }
    best = max(matches, key=matches.__getitem__)
    # Some letters are alike in several code pages, and then the names settle nothing.
    tied = [codec for codec in _CODE_PAGES if matches[codec] == matches[best]]
    is_clear = len({b"\n".join(cells).decode(codec, "replace") for codec in tied}) == 1
    return best if matches[best] and is_clear else None


def _fits(text: str, alphabets: Iterable[str]) -> bool:
    letters = {letter.lower() for letter in text if not letter.isascii() and letter not in _SIGNS}
    return not _ODD.search(text) and any(letters <= set(alphabet) for alphabet in alphabets)


def _by_letters(cells: list[bytes], name: str) -> str:
    sample = b"\n".join(cells)
    is_central = _fits(sample.decode("cp1250", "replace"), _CENTRAL)
    western = sample.decode("cp1252", "replace")
    if _fits(western, _WESTERN if is_central else ["".join(_WESTERN)]):
        return "cp1252"
    if is_central:
        return "cp1250"

    from charset_normalizer import from_bytes

    guesses = list(from_bytes(sample, cp_isolation=_CODE_PAGES))
    # On a few short words it ranks by chance, so only a clear lead is believed.
    scores = [guess.coherence for guess in guesses]
    if scores and len(sample) >= 24 and all(scores[0] >= max(s + 0.1, 0.4) for s in scores[1:]):
        return str(guesses[0].encoding)
    shown = [
        f"{quoted(cells[0].decode(guess.encoding, 'replace'))} in {guess.encoding}"
        for guess in guesses[:3]
    ]
    choice = f": it has {' or '.join(shown)}. Pass --encoding with the one that reads right"
    raise BadInput(
        f"{name}: the text is not UTF-8, and its code page is unclear"
        f"{choice if shown else '. Pass --encoding with its name'}, or save the file as UTF-8."
    )
