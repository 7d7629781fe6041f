"""Item names that differ only as they do after typing, or a trip through a spreadsheet."""

import re
import unicodedata

_SPREADSHEET_DECIMALS = re.compile(r"(?<=\d)[.,]0+\s*$")
_SEPARATORS = re.compile(r"""[\s_./'"\-\u00ad\u200b-\u2015\u2212\ufeff]""")
_LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")


def loose_key(name: str) -> str:
    """What is left of a name without all that typing, exports and spreadsheets change.

    That is case, the width of characters, spaces and separators, leading zeros, and a decimal 0.

    >>> loose_key("ab-1") == loose_key("AB 01")
    True
    >>> loose_key("00123") == loose_key("123.0")
    True
    >>> loose_key("AB-1") == loose_key("AB-10")
    False
    """
    key = unicodedata.normalize("NFKC", name).casefold()
    key = _SPREADSHEET_DECIMALS.sub("", key)
    key = _SEPARATORS.sub("", key)
    return _LEADING_ZEROS.sub("", key)
