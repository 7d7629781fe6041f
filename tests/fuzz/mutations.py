"""Ways to damage text, cells and JSON values. All chance comes from the `Random` that is given."""

import re

ODD_CELLS = [
    *("", " ", "-", "0", "-1", "1e308", "-1e18", "1e-400", "nan", "inf", "1.234", "1,5", "$5"),
    *("(3)", "5-", "12%", "٣", "１２", "²", "9" * 400, "9" * 5000, "n/a", "#N/A", "=1", "'7"),
    *('"', '""', "\n", "\r", "\0", "\ufeff", "\x1a", "é", "😀", "(" * 300, "%s", ":a", "{0}"),
    *("2027-01-04", "2027-01-03", "03/04/2027", "13/13/13", "0000-00-00", "9999-12-31", "46391"),
    *("2999-12-31", "1900-01-01", "2027-W53", "2999-W52", "2027-Q5", "202705", "Mar-27", "2027"),
    *("W1", "W52", "d_9999", "P0", "Jan", "Dec", "29 Feb", "Jan 4", "W/C 3 Jan 2027", "14 days"),
    *("item", "Item", "Material", "No.", "date", "Week ending", "Year", "Month", "Day", "to"),
    *("Qty", "Value", "Sales", "Received", "Order Date", "ETA", "Confirmed Date", "limit", "Y"),
    *("Status", "Open", "Closed", "Obsolete", "Plant", "uom", "EA", "BOX12", "Total", "A", "a"),
    *("Lead Time", "shelf_life", "awaited", "level", "scenario", "Order Lines/Qty", "Jan-27 Qty"),
]
ODD_VALUES = [
    *(None, True, "", "x", "1", 0, -1, 0.5, 1e308, -1e308, 1e-320, 2**63, 10**400, float("nan")),
    *(
        float("inf"),
        [],
        {},
        [[]],
        [None],
        ["a"],
        [1] * 3,
        [1e308] * 3,
        {"a": 1},
        [{}],
        "\0",
        "\ud800",
    ),
]
_SIGNS = "0123456789,;.:-+/ \t\"'()[]{}=\\#eWQ"


def damaged_text(random, text):
    """`text` with up to three cuts, repeats, or signs and cells put in."""
    for _ in range(random.randint(1, 3)):
        start = random.randint(0, len(text))
        end = min(len(text), start + random.choice([0, 0, 1, 1, 2, 8]))
        middle = random.choice(
            [
                "",
                random.choice(_SIGNS),
                random.choice(_SIGNS),
                random.choice(ODD_CELLS),
                text[start:end] * random.choice([2, 3, 3000]),
            ]
        )
        text = text[:start] + middle + text[end:]
    return text


def damaged_rows(random, rows):
    """A copy of `rows` with cells replaced, and rows or columns dropped, repeated or swapped."""
    rows = [list(row) for row in rows]
    for _ in range(random.choice([0, 1, 1, 2, 3, 6])):
        index = random.choice([0, random.randrange(len(rows))])
        row = rows[index]
        column = random.randint(0, len(row))
        match random.randrange(8):
            case 0 | 1 | 2:
                row[column : column + 1] = [random.choice(ODD_CELLS)]
            case 3:
                cells = random.sample(ODD_CELLS, 2)
                for other in rows:
                    other.insert(column, random.choice(cells))
                rows[0][min(column, len(rows[0]) - 1)] = random.choice(ODD_CELLS)
            case 4:
                for other in rows:
                    del other[column : column + 1]
            case 5:
                rows.insert(random.randint(0, len(rows)), random.choice([list(row), [], row[:1]]))
            case 6:
                del row[column:]
            case 7 if len(rows) > 1:
                del rows[index]
    return rows


def damaged_value(random, value):
    """A copy of a JSON value with one part replaced or left out."""
    if not isinstance(value, dict | list) or not value or random.random() < 0.1:
        return random.choice(ODD_VALUES)
    copy = value.copy()
    key = random.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if random.random() < 0.15:
        del copy[key]
    else:
        copy[key] = damaged_value(random, value[key])
    return copy


def damaged_xml(random, xml):
    """A workbook's part with one number or attribute replaced."""
    found = list(re.finditer(r'(?<=<v>)[^<]*|(?<==")[^"]{0,12}(?=")', xml))
    match = random.choice(found)
    odd = ["-1e18", "1e18", "-5", "0", "99999999", "nan", "", "A0", "ZZZZ9", "e", "b", "d", "1"]
    return xml[: match.start()] + random.choice(odd) + xml[match.end() :]


def encoded(random, text):
    codec = random.choice(["utf-8"] * 8 + ["utf-16", "utf-16-le", "cp1252", "utf-8-sig"])
    raw = text.encode(codec, "replace")
    if raw and random.random() < 0.05:
        place = random.randrange(len(raw))
        raw = raw[:place] + random.randbytes(2) + raw[place + 1 :]
    return raw
