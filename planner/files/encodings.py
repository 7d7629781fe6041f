"""The encoding of a text file."""

import codecs
import re
from itertools import islice
from pathlib import Path

from planner.errors import BadInput
from planner.files.grid import quoted

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [*(f"cp{number}" for number in range(1250, 1258)), "cp932", "gbk", "cp949", "cp950"]
# A file's accented letters come from one of these languages if it is in Windows-1252.
_WESTERN = ("äöüßé", "àâæçéèêëîïôœùûü", "áéíóúñüç", "áàâãçéêíóôõú", "àèéìòù", "åäöé", "åæøé")
_SIGNS = "€£¥°±²³µ×·©®™§¼½¾–—‘’“”„«»…´ºª¿¡\xa0øØ"
_ODD = re.compile(
    r"[^\x00-\x7f\xa0]{4}|[£¥³¼¾][a-zà-ÿ]{2}|[a-zà-ÿ][£¥³¼¾][a-zà-ÿ]|[ÃÂ][^\x00-\x7f]"
)
_BEYOND_ASCII = re.compile(rb"[^,;\t\r\n\"]*[\x80-\xff][^,;\t\r\n\"]*")


def detect_encoding(path: Path, name: str, given: str | None) -> tuple[str, str]:
    """The codec, and its description for the report."""
    with path.open("rb") as file:
        start = file.read(4096)
    for mark, codec in _MARKS.items():
        if start.startswith(mark):
            return codec, codec.upper()
    if given:
        try:
            b"    ".decode(given, "ignore")
        except (LookupError, ValueError):
            raise BadInput(f'--encoding: "{given}" is unknown. Try utf-8 or cp1252.') from None
        return given, given
    for codec, zeros, others in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if start[zeros::2].count(0) > len(start) / 5 + start[others::2].count(0):
            return codec, "UTF-16"
    if b"\0" in start or start.startswith((b"%PDF", b"\x1f\x8b", b"PAR1")):
        raise BadInput(f"{name}: this is neither text nor a workbook. Save it as CSV or .xlsx.")
    if _is_utf8(path):
        return "utf-8", "UTF-8"
    cells = _cells_beyond_ascii(path)
    codec = _code_page(cells, name)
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


def _code_page(cells: list[bytes], name: str) -> str:
    sample = b"\n".join(cells)
    western = sample.decode("cp1252", "replace")
    letters = {
        letter.lower() for letter in western if not letter.isascii() and letter not in _SIGNS
    }
    if letters <= set("".join(_WESTERN)) and not _ODD.search(western):
        return "cp1252"

    from charset_normalizer import from_bytes

    guesses = list(from_bytes(sample, cp_isolation=_CODE_PAGES))
    shown = [
        f"{quoted(cells[0].decode(guess.encoding, 'replace'))} in {guess.encoding}"
        for guess in guesses[:3]
    ]
    raise BadInput(
        f"{name}: the text is not UTF-8, and its code page is unclear"
        f"{': it has ' + ' or '.join(shown) if shown else ''}. "
        "Pass --encoding, such as --encoding cp1250, or save the file as UTF-8."
    )
