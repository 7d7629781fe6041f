"""An upload's preview, in which everything is picked and nothing typed as a flag."""

from html.parser import HTMLParser

import pytest

from planner.files.advice import remark
from planner.service.exchange import held_files
from tests.files.importer import lines, workbook
from tests.web.site import Html, Site


class PreviewPage(HTMLParser):
    """The preview's form, filled in and sent as a browser would."""

    def __init__(self, site, response):
        super().__init__()
        self.site, self.text, self.status = site, Html(response).text, response.status_code
        self.controls, self._option = [], None
        self.feed(response.text.partition('method="post" action="/preview"')[2])

    def handle_starttag(self, tag, attributes):
        values = dict(attributes)
        if tag == "select":
            self.controls.append({"value": "", "options": {}, **values})
        elif tag == "option":
            self._option = values["value"]
            if "selected" in values:
                self.controls[-1]["value"] = values["value"]
        elif tag == "input":
            self.controls.append({"value": "on" * ("checked" in values), **values})

    def handle_data(self, data):
        if self._option is not None:
            self.controls[-1]["options"][data] = self._option
            self._option = None

    def pick(self, label, column=None):
        lists = [each for each in self.controls if label in each.get("options", ())]
        found = next(e for e in lists if not column or e["aria-label"] == f"Read {column} as")
        found["value"] = found["options"][label]
        return self

    def enter(self, name, value):
        next(each for each in self.controls if each["name"] == name)["value"] = value
        return self

    def send(self, **button):
        form = {}
        for control in self.controls:
            form.setdefault(control["name"], []).append(control["value"])
        return PreviewPage(self.site, self.site.post("/preview", data=form | button))

    def confirm(self):
        return self.send(confirm="true")


def upload(site, table, content, page="/data"):
    form = site.page(page).form("/import") | {"table": table, "preview": "true"}
    return PreviewPage(site, site.post("/import", data=form, files={"file": ("f.csv", content)}))


def test_from_the_welcome_page_to_a_loaded_plant_once(sqlite_site):
    site = sqlite_site
    address = next(link for link in site.page("/").links if link.endswith(".xlsx"))
    page = upload(site, "all", site.get(address).content, "/")
    assert "2.6 × 25% a year ÷ 52 weeks" in page.text and "--" not in page.text
    assert site.plant.sql("SELECT * FROM items") == []
    assert "Imported f.csv: 54 rows in 12 tables" in page.confirm().text
    assert "already done" in page.confirm().text
    assert [entry["action"] for entry in site.api("log")["rows"]] == ["import"]
    assert site.page("/").form("/cycles")


def test_columns_and_questions_are_picked_and_then_remembered(sqlite_site):
    file = lines('<b>Ding</b>;Wann;"Wie ""viel""";Lager / A;03/04/2027;1.500;2')
    page = upload(sqlite_site, "forecasts", file)
    assert "cannot be imported yet" in page.text and "--" not in page.text
    page.pick("item", "<b>Ding</b>").pick("date", "Wann").pick("quantity", 'Wie "viel"')
    page.pick("Read <b>Ding</b> as item")
    page = page.pick("Order of dates: month first").pick("Decimal mark: comma").send()
    assert "Imported" in page.confirm().text
    stored = sqlite_site.plant.sql("SELECT item, date, quantity FROM forecasts")
    assert stored == [("A", "2027-03-04", 1500)]
    assert "1 stored row of total 1,500" in upload(sqlite_site, "forecasts", file).text


@pytest.mark.parametrize(
    ("table", "file", "picks", "filling", "total"),
    [
        ("stock", "SKU,Warehouse,On hand / A,North,1 / A,South,2",
         ["In all rows, date is today", 'Only rows with "South"'], "", 2),
        ("receipts", "SKU,Due,Qty,Status / A,2027-01-04,2,Open / A,2027-01-05,9,Cancelled",
         ["Only rows whose Status is Open"], "", 2),
        ("receipts", "SKU,Due,Qty,uom / A,2027-01-04,2,BOX / A,2027-01-05,1,EA", [], "6", 13),
        ("forecasts", "item,W1,W2 / A,1,2", [], "2027-01-04", 3),
        ("forecasts", "item,date,quantity / A,2027-01-04,4 / B,2027-01-04,",
         ["Leave out rows without a quantity"], "", 4),
    ],
)  # fmt: skip
def test_each_kind_of_question_has_its_control(sqlite_site, table, file, picks, filling, total):
    page = upload(sqlite_site, table, lines(file))
    assert "--" not in page.text
    for label in picks:
        page.pick(label)
    if filling:
        page.enter("filling", filling)
    page.send().confirm()
    assert sqlite_site.plant.sql(f"SELECT SUM(quantity) FROM {table}") == [(total,)]


def test_a_workbooks_sheets_are_matched_one_by_one(sqlite_site):
    book = workbook(
        items=[["item", "Price"], ["A", 52]],
        forcasts=[["item", "date", "Plan A", "Plan B"], ["A", "2027-01-04", 1, 2]],
    )
    page = upload(sqlite_site, "all", book).pick("Read the sheet forcasts as forecasts")
    page = page.enter("filling", "10%").send().pick("quantity", "Plan B").send()
    assert "Imported" in page.confirm().text
    stored = "SELECT holding_cost, quantity FROM items, forecasts"
    assert sqlite_site.plant.sql(stored) == [(0.1, 2)]


def test_only_what_the_preview_showed_is_imported(sqlite_site):
    plant = sqlite_site.plant
    plant.forecast("B", [5])
    page = upload(sqlite_site, "forecasts", lines("item,date,quantity / A,2027-01-04,7"))
    page = page.enter("replace", "on").confirm()
    assert page.status == 409 and "1 stored row of total 5" in page.text
    plant.forecast("C", [6])
    page = page.confirm()
    assert page.status == 409 and "2 stored rows of total 11" in page.text
    assert len(plant.sql("SELECT * FROM forecasts")) == 2
    page.confirm()
    assert plant.sql("SELECT item FROM forecasts") == [("A",)]


def test_a_files_text_offers_nothing_that_removes_data():
    assert remark('row 2: "--sum" is not a number.').choices == []
    assert remark('among a, --replace, --for-sheet "stock --replace"').choices == []


def test_the_api_previews_for_the_sender_alone_and_for_a_while(sqlite_plant, monkeypatch):
    roles = {"ann": "act", "bob": "act", "eve": "read"}
    credentials = {name: {"secret": name * 5, "role": role} for name, role in roles.items()}
    file = {"file": ("f.csv", lines("item,date,quantity / A,03/04/2027,7"))}
    with Site(sqlite_plant, credentials=credentials) as site:

        def post(name, path, **request):
            return site.post(f"/api/v1/uploads{path}", auth=(name, name * 5), **request)

        assert post("eve", "", data={"table": "stock"}, files=file).status_code == 403
        first = post("ann", "", data={"table": "stock"}, files=file).json()
        answer = first["tables"][0]["questions"][0]["choices"][0]["answer"]
        assert first["seen"] is None
        path, body = f"/{first['upload']}", {"table": "stock", "answer": [answer]}
        assert post("bob", f"{path}/preview", json=body).status_code == 404
        assert post("ann", f"{path}/preview", json=body | {"answer": ['"']}).status_code == 400
        seen = post("ann", f"{path}/preview", json=body).json()["seen"]
        assert post("ann", f"{path}/import", json=body | {"seen": "other"}).status_code == 409
        done = post("ann", f"{path}/import", json=body | {"seen": seen}).json()
        assert done["report"]["first_date"] == "2027-04-03"
        second = post("ann", "", data={"table": "stock"}, files=file).json()
        monkeypatch.setattr(held_files, "HELD_SECONDS", -1)
        assert post("ann", f"/{second['upload']}/preview", json=body).status_code == 404


def test_a_holding_cost_is_worked_out_or_refused_beside_its_field(sqlite_site):
    site = sqlite_site
    assert site.api("holding-cost", price="10,40", yearly_rate="25")["holding_cost"] == 0.05
    assert "÷ 52 weeks = 0.05" in site.page("/costs", price="10.4", yearly_rate="25%").text
    refused = site.page("/costs", price="<dear>", yearly_rate="25%")
    boxes = [values for tag, values in refused.tags if tag == "input"]
    assert [(box["value"], "aria-invalid" in box) for box in boxes] == [
        ("<dear>", True),
        ("25%", False),
    ]
    assert site.get("/api/v1/holding-cost?price=5&yearly_rate=1").status_code == 400
