import pytest

from planner.files.reading import grid, opening, text

CLEAN = "item,date,quantity\n00123,2027-01-04,1250.5\n1E5,2027-01-18,40\nMüller,2027-01-04,7\n"
ROWS = [("00123", "2027-01-04", 1250.5), ("1E5", "2027-01-18", 40), ("Müller", "2027-01-04", 7)]
HEADER, BODY = CLEAN.split("\n", 1)
EUROPEAN = CLEAN.replace(",", ";").replace("1250.5", "1.250,5")

SAME = {
    "clean": CLEAN,
    **{
        codec: CLEAN.encode(codec)
        for codec in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "decomposed accent": CLEAN.replace("ü", "u\u0308"),
    "windows": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old mac": CLEAN.replace("\n", "\r"),
    "semicolons": EUROPEAN,
    "declared": "sep=;\n" + EUROPEAN,
    "tabs": CLEAN.replace(",", "\t").replace("1250.5", "1 250,5"),
    "bars": CLEAN.replace(",", "|"),
    "quoted thousands": CLEAN.replace("1250.5", '"1,250.50"'),
    "spaces": CLEAN.upper().replace(",", " , ").replace("MÜLLER", "\xa0Müller\u200b"),
    "titles": "Forecast, 2027\nPlant: North, made by Sales\nDate:;2027-01-01\n\n" + EUROPEAN,
    "title like a header": "Date,2027-01-01\nItem,all\n" + CLEAN,
    "empty rows": "\n,,\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "empty columns": "".join(f",{line.replace(',', ',,')},\n" for line in CLEAN.splitlines()),
    "index column": "".join(f"{n or ''},{line}\n" for n, line in enumerate(CLEAN.splitlines())),
    "totals": CLEAN.replace("1E5,", "00123 Total,,1250.5\n1E5,") + "\nGrand Total,,1297.5\n",
    "footer": CLEAN + "\nPrinted on 4 January\n(3 rows)\n",
    "units": f"{HEADER}\n,,(pcs)\n{BODY}",
    "ruler": f"{HEADER}\n----,----,----\n{BODY}",
    "page break": CLEAN.replace("1E5", f"{HEADER}\n1E5"),
    "library names": "unique_id,ds,y\n" + BODY,
    "erp names": "Material No.,Due Date,Qty (pcs)\n" + BODY,
    "no header": BODY,
    "excel text": CLEAN.replace("00123", '="00123"'),
}


@pytest.mark.parametrize("name", SAME)
def test_an_ordinary_file_gives_the_same_rows_as_a_clean_one(importer, name):
    importer.load(SAME[name])
    assert importer.rows() == ROWS


@pytest.mark.parametrize("header", ["", "item;date;quantity\n"])
def test_situation_13_a_decimal_comma_is_twelve_and_a_half(each_importer, header):
    each_importer.load(header + "A;2027-03-01;12,5\n")
    assert each_importer.rows() == [("A", "2027-03-01", 12.5)]


@pytest.mark.parametrize("header", ["item,date,quantity", "item,date,quantity,"])
def test_a_bare_decimal_comma_between_commas_is_never_twelve(importer, header):
    assert '"5" in column D has no header' in importer.refusal(f"{header}\nA,2027-03-01,12,5\n")


@pytest.mark.parametrize(
    ("codec", "names"),
    [
        ("cp1252", ["Crème brûlée", "Œuf"]),
        ("cp1252", ["Rør Ø12", "Skål"]),
        ("cp1250", ["Šroub měděný", "Řetěz"]),
        ("cp1251", ["Болт оцинкованный", "Гайка стальная", "Винт с потайной головкой", "Труба"]),
        ("cp932", ["ボルト", "ナット", "六角ねじ", "ステンレスの座金"]),
    ],
)
def test_a_code_page_is_told_by_its_letters(importer, codec, names):
    report = importer.load("\n".join(["item", *names]).encode(codec), "items")
    assert importer.rows("items", "item") == sorted((name,) for name in names)
    assert codec in report.notes[0]


def test_an_unclear_code_page_is_settled_by_the_flag_or_by_stored_items(importer):
    content = "item,date,quantity\nБолт,2027-01-04,1\n".encode("cp1251")
    assert "--encoding" in importer.refusal(content)
    importer.load(content, encoding="cp1251", add_items=True)
    importer.load(content, replace=True)
    assert importer.rows() == [("Болт", "2027-01-04", 1)]


def test_an_open_quote_does_not_swallow_rows(importer):
    content = 'item,date,quantity,note\nA,2027-01-04,1,"big\nB,2027-01-04,2,\nC,2027-01-04,3,\n'
    assert "row 2" in importer.refusal(content)
    assert importer.load(content.replace('"big', '"big,\nred"')).rows == 3


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "no rows"),
        (HEADER, "no values below the header"),
        (b"\x89PNG\0\0\0\0\0\0\0\0", "neither text nor a workbook"),
        (CLEAN.encode() + b"B\xfc,2027-01-04,1", "row 5: a character is damaged"),
        (CLEAN.encode("utf-16")[:-1], "damaged"),
        (CLEAN + "B;2027-01-04;12\n", "row 5"),
        (CLEAN + "B", "row 5"),
    ],
)
def test_a_broken_file_is_refused(importer, content, cause):
    assert cause in importer.refusal(content)


def test_a_very_wide_table_of_junk_gets_a_short_refusal(importer):
    header = ["item", "2027-01", *(f"x{number}y" for number in range(3000)), "2027-02"]
    message = importer.refusal(f"{','.join(header)}\nA{',1' * 3002}\n")
    assert len(message.splitlines()) == 52


@pytest.mark.parametrize(
    ("module", "limit", "content"),
    [
        (opening, "MOST_BYTES", CLEAN),
        (grid, "MOST_COLUMNS", CLEAN),
        (text, "MOST_ROWS", CLEAN),
        (text, "LONGEST_LINE", "x" * 100),
    ],
)
def test_a_file_past_a_limit_is_refused(importer, monkeypatch, module, limit, content):
    monkeypatch.setattr(module, limit, 2)
    assert "limit" in importer.refusal(content)
