import pytest

ROWS = [
    ("007", "2027-01-04", 1),
    ("007", "2027-01-11", 2),
    ("B", "2027-01-04", 3),
    ("B", "2027-01-11", 4),
]
ACROSS = "item,2027-01-04,2027-01-11\n007,1,2\nB,3,4\n"
DOWN = "date,007,B\n2027-01-04,1,3\n2027-01-11,2,4\n"
LONG = "item,date,quantity\n" + "".join(f"{item},{day},{n}\n" for item, day, n in ROWS)
SAME = {
    "across": ACROSS,
    "across, no corner": ACROSS.replace("item", ""),
    "across, own corner": "Plan 2027\n" + ACROSS.replace("item", "Row Labels"),
    "across, more columns": "SKU,Product,Units,2027-01-04,,2027-01-11,Total 2027,Comment\n"
    "007,Bolt,pcs,1,,2,3,new\nB,Nut,kg,3,,4,7,\nTotal,,,4,,6,10,\n",
    "across, subtotals": "Group,item,2027-01-04,2027-01-11,Q1 2027,2027\n"
    "x,007,1,2,3,3\nx,007 Total,1,2,3,3\nx,B,3,4,7,7\nx Total,,4,6,10,10\n",
    "across, footer": ACROSS + "Source: sales\n",
    "down": DOWN,
    "down, no corner": DOWN.replace("date", ""),
    "down, units": DOWN.replace("B\n", "B\n,pcs,pcs\n"),
    "down, totals": "Week,Date,007,B,Total,Notes\n1,2027-01-04,1,3,4,x\n2,2027-01-11,2,4,6,\n"
    "Total,,3,7,10,\n",
    "year and week": "SKU,Year,Week,Forecast\n007,2027,1,1\n007,2027,2,2\nB,2027,1,3\nB,2027,2,4\n",
}


@pytest.mark.parametrize("name", SAME)
def test_every_layout_gives_the_same_rows(importer, name):
    importer.load(SAME[name])
    assert importer.rows() == ROWS


def test_an_empty_cell_of_a_wide_table_is_unknown(importer):
    report = importer.load("item,2027-01,2027-02,2027-03,2027-04\nA,0,5,NA,\n")
    assert importer.rows() == [("A", "2027-01-01", 0), ("A", "2027-02-01", 5)]
    assert "2 empty cells: unknown, so not stored as 0." in report.notes


def test_items_whose_names_look_like_something_else_are_kept(importer):
    names = ["NA", "Result", "Sum 41", "Total Care", "null"]
    importer.load("item,2027-01\n" + "".join(f"{name},1\n" for name in names))
    assert importer.rows(columns="item") == [(name,) for name in names]
    assert importer.load("item,date,quantity\nTOTAL,2027-01-04,1\n").rows == 1
    assert importer.load("date,X,Y\n2027-01-04,1,2\n").items == 2
    assert importer.load(ACROSS + "Total,1,1\n", keep_totals=True).items == 3


def test_the_report_says_how_the_file_was_read(importer):
    report = importer.load("Plan\nSKU;Colour;Datum;Qty\nA;red;13/01/2027;1,5\nTotal;;;1,5\n")
    assert report.notes == [
        "Text in UTF-8, separated by semicolons.",
        'Header in row 2: item from "SKU"; date from "Datum"; quantity from "Qty".',
        'Ignored: "Colour".',
        "Numbers have a decimal comma, as in 1,5.",
        "Dates are day first, as in 13/01/2027.",
        "Skipped as a total: row 4.",
    ]


@pytest.mark.parametrize("item", [["item=Site+Thing"], ["item=site", "ITEM=thing"]])
def test_flags_name_columns_and_join_them(importer, item):
    content = "Site,Thing,When,ETS\nN,007,2027-01-04,1\nS,007,2027-01-04,2\n"
    importer.load(content, column=[*item, "date=When", "quantity=ETS"], set=["scenario=high"])
    assert importer.rows(columns="item, scenario, quantity") == [
        ("N/007", "high", 1),
        ("S/007", "high", 2),
    ]


def test_a_title_that_names_a_column_is_not_the_header(importer):
    importer.load("Product,master list\nitem,capacity\nA,5\nTotal,5\n\nMade by hand.\n", "items")
    assert importer.rows("items", "item, capacity") == [("A", 5)]


def test_a_stock_list_takes_its_date_from_a_flag(importer):
    content = "SKU,On hand\nA,5\nA,2\nB,-1\nTotal,6\n"
    assert "--set date=" in importer.refusal(content, "stock")
    importer.load(content, "stock", set=["date=2027-01-04"], sum=True)
    assert importer.rows("stock") == [("A", "2027-01-04", 7), ("B", "2027-01-04", -1)]


TWO_TABLES = {
    "same header": (LONG + "\n" + LONG.replace("2027", "2028"), "1:6"),
    "with a title": (ACROSS + "\nLast year\n" + ACROSS.replace("2027", "2026"), "1:4"),
    "other header": (LONG + "\nitem,setup_cost\nA,5\n", "1:6"),
    "unknown header": (DOWN + "\nCustomer,Region\nAcme,North\n", "1:4"),
    "no gap": (ACROSS + "item,2028-01,2028-02\nC,1,2\n", "1:3"),
    "beside": ("".join(f"{line},,{line}\n" for line in LONG.splitlines()), "A:C"),
    "above": ("Customer,Region,Share\nAcme,North,5\n\n" + LONG, "4:9"),
}


@pytest.mark.parametrize("name", TWO_TABLES)
def test_two_tables_are_refused_with_a_range_that_works(importer, name):
    content, area = TWO_TABLES[name]
    assert f"--range {area}." in importer.refusal(content)
    importer.load(content, range=area)
    assert importer.rows() == ROWS


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("sku,material,date,qty\nA,B,2027-01-04,1\n", "may each be the item"),
        ("item,date,Qty (000s)\nA,2027-01-04,1\n", '--column quantity="Qty (000s)"'),
        ("item,date,qty\n,,thousands\nA,2027-01-04,1\n", "row 2"),
        ("thing,date,qty\nA,2027-01-04,1\n", "--column item=thing"),
        ("date,nr,n\n2027-01-04,17,1\n2027-01-04,18,2\n", "the date repeats row 2"),
        ("date,A,B\nnever,1,2\n2027-01-04,3,4\n", '"never" is not a date'),
        (",A,B\nnever,1,2\n2027-01-04,3,4\n", "there is no item column"),
        ("date,A,A\n2027-01-04,1,2\n", "heads two columns"),
        ("item,Jan,Feb\nA,1,2\n", '"Jan" has no year'),
        ("item,2027-12,2027-13\nA,1,2\n", "not in the calendar"),
        ("item,Jan-27,Fbe-27,Mar-27\nA,1,2,3\n", '--ignore "Fbe-27"'),
        ("item,Jan-27,Fbe-27\nA,1,2\n", '--ignore "Fbe-27"'),
        ("item,2027-01,,2027-03\nA,1,2,3\n", "column C has no header"),
        ("item,2027-01,2027-W02\nA,1,2\n", "would count twice"),
        ("item,date,end_date,qty\nA,2027-02-01,2027-01-01,1\n", "before the date"),
        (LONG.replace("B,", "\nHigh case\nB,", 1), '"High case" stands alone'),
    ],
)
def test_what_could_be_misread_is_refused(importer, content, cause):
    assert cause in importer.refusal(content)


@pytest.mark.parametrize("header", ["capacty", "Lead time (hours)", "Weekly capacity"])
def test_a_header_close_to_a_column_is_not_ignored_unasked(importer, header):
    content = f"item,{header}\nA,5\n"
    assert f'--ignore "{header}"' in importer.refusal(content, "items")
    assert importer.load(content, "items", ignore=[header]).rows == 1


@pytest.mark.parametrize(
    "options",
    [
        {"column": ["item"]},
        {"column": ["colour=item"]},
        {"column": ["item=absent"]},
        {"set": ["item=A"]},
        {"set": ["end_date=never"]},
        {"range": "everything"},
        {"dates": "dmy"},
        {"encoding": "klingon"},
        {"delimiter": ";;"},
        {"sheet": "1"},
    ],
)
def test_a_flag_that_makes_no_sense_is_named(importer, options):
    assert f"--{next(iter(options))}" in importer.refusal(LONG, **options)
