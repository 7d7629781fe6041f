"""The JSON API."""

from collections.abc import Iterator
from dataclasses import dataclass
from tempfile import SpooledTemporaryFile
from typing import IO, Annotated

from fastapi import APIRouter, Form, Query
from fastapi.responses import StreamingResponse

from planner.rolling.outcome import ScenarioCost
from planner.service.exchange.exports import MEDIA_TYPES, export
from planner.service.exchange.uploads import Uploaded
from planner.service.operator.adoption import Adoption, preview_adoption
from planner.service.operator.decisions import Outcome
from planner.service.operator.differences import ItemChanges, changes_page, cycle_pair
from planner.service.operator.overview import ItemView, Status, read_item, read_status
from planner.store.cycles.lifecycle import Cycle
from planner.store.orders.order_book import StoredOrder, get_order
from planner.store.queries import item_list, plans, review
from planner.store.queries.paging import Page, page_of
from planner.web import inputs
from planner.web.desk import Desk


@dataclass(frozen=True, slots=True)
class Refusal:
    """Why a request was refused. Nothing was changed."""

    message: str


@dataclass(frozen=True, slots=True)
class AlternativeRow:
    """One Pareto plan. Objectives that its model lacks are null."""

    alternative: int
    chosen: bool
    cost: float
    max_regret: float | None
    expenditure: float | None
    total_stock: float | None
    price: float | None
    weight_low: float | None
    weight_high: float | None
    scenarios: list[ScenarioCost]
    production: list[float]


class AlternativesQuery(inputs.Paged, inputs.ItemQuery):
    pass


router = APIRouter(
    prefix="/api/v1",
    responses={"4XX": {"model": Refusal, "description": "Refused"}},
    generate_unique_id_function=lambda route: route.name,
)


@router.get("/status")
def status(desk: Desk) -> Status:
    """The cycle in force, the latest one, and the next scheduled time."""
    with desk.database.read() as connection:
        return read_status(connection, desk.settings)


@router.get("/alerts")
def list_alerts(
    desk: Desk, asked: Annotated[inputs.AlertsQuery, Query()]
) -> Page[review.StoredAlert]:
    """A cycle's alerts: failed items first, and then by the money at stake."""
    with desk.database.read() as connection:
        cycle_id = plans.readable_cycle(connection, asked.cycle_id).cycle_id
        return review.alert_page(connection, cycle_id, asked.part, kind=asked.kind, item=asked.item)


@router.get("/items")
def list_items(desk: Desk, asked: Annotated[inputs.ItemsQuery, Query()]) -> Page[item_list.ItemRow]:
    """A cycle's items."""
    with desk.database.read() as connection:
        cycle_id = plans.readable_cycle(connection, asked.cycle_id).cycle_id
        return item_list.item_page(connection, cycle_id, asked.wanted, asked.part)


@router.get("/item")
def get_item(desk: Desk, asked: Annotated[inputs.ItemQuery, Query()]) -> ItemView:
    """One item's plan and alerts, and what is committed, held or proposed in each period."""
    with desk.database.read() as connection:
        return read_item(connection, asked.item, asked.cycle_id)


@router.get("/alternatives")
def list_alternatives(
    desk: Desk, asked: Annotated[AlternativesQuery, Query()]
) -> Page[AlternativeRow]:
    """One item's Pareto plans."""
    with desk.database.read() as connection:
        cycle_id = plans.readable_cycle(connection, asked.cycle_id).cycle_id
        plan = plans.read_plan(connection, cycle_id, asked.item)
        found = plans.list_alternatives(connection, cycle_id, asked.item)
    rows = []
    for row, series in list(zip(found, plan.alternatives, strict=True))[asked.offset :]:
        row |= {
            "scenarios": [ScenarioCost(**each) for each in row["scenarios"]],
            "production": series.production,
        }
        rows.append(AlternativeRow(**{key: row[key] for key in AlternativeRow.__match_args__}))
    return page_of(rows, asked.part)


@router.get("/adoption")
def get_adoption(desk: Desk, asked: Annotated[inputs.AdoptionQuery, Query()]) -> Adoption:
    """What adopting an alternative would do, period by period."""
    with desk.database.read() as connection:
        return preview_adoption(
            connection, desk.settings, asked.item, asked.alternative, asked.periods
        )


@router.post("/adoption")
def adopt(desk: Desk, asked: inputs.AdoptDecision) -> Outcome:
    """Adopt an alternative: commit its near orders, and hold its near periods without one."""
    return desk.adopt(asked)


@router.get("/changes")
def list_changes(desk: Desk, asked: Annotated[inputs.ChangesQuery, Query()]) -> Page[ItemChanges]:
    """Orders that moved and inputs that changed. A page may be short and still have a next."""
    with desk.database.read() as connection:
        earlier, later = cycle_pair(connection, asked.from_cycle, asked.to_cycle)
        return changes_page(connection, earlier.cycle_id, later.cycle_id, asked.part, asked.item)


@router.get("/orders")
def list_orders(desk: Desk, asked: Annotated[inputs.OrdersQuery, Query()]) -> Page[StoredOrder]:
    """Committed orders, the latest release first."""
    with desk.database.read() as connection:
        return review.order_page(connection, asked.part, **asked.filters)


@router.post("/orders")
def commit_order(desk: Desk, asked: inputs.CommitDecision) -> Outcome:
    """Commit the order that the current plan proposes for a period."""
    return desk.commit(asked)


@router.get("/orders/{order_id}")
def one_order(desk: Desk, order_id: inputs.OrderId) -> StoredOrder:
    """One order."""
    with desk.database.read() as connection:
        return get_order(connection, order_id)


@router.post("/orders/{order_id}/{action}")
def change_order(
    desk: Desk,
    order_id: inputs.OrderId,
    action: inputs.OrderAction,
    asked: inputs.OrderDecision | None = None,
) -> Outcome:
    """Amend, receive, close, cancel or reopen an order."""
    return desk.change_order(order_id, action, asked or inputs.OrderDecision.model_validate({}))


@router.get("/holds")
def list_holds(desk: Desk, asked: Annotated[inputs.HoldsQuery, Query()]) -> Page[review.Hold]:
    """The periods, from the current one on, that are held without an order."""
    with desk.database.read() as connection:
        return review.hold_page(connection, asked.part, asked.item)


@router.post("/holds/reopen")
def reopen_hold(desk: Desk, asked: inputs.PeriodDecision) -> Outcome:
    """Let cycles use a held period again."""
    return desk.reopen(asked)


@router.get("/log")
def list_log(desk: Desk, asked: Annotated[inputs.LogQuery, Query()]) -> Page[review.LogEntry]:
    """Who did what, the newest first."""
    with desk.database.read() as connection:
        return review.log_page(
            connection, asked.part, item=asked.item, people_only=asked.people_only
        )


@router.get("/cycles")
def list_cycles(desk: Desk, asked: Annotated[inputs.Paged, Query()]) -> Page[Cycle]:
    """Cycles, the newest first."""
    with desk.database.read() as connection:
        return review.cycle_page(connection, asked.part)


@router.post("/cycles", status_code=202)
def start_cycle(desk: Desk, asked: inputs.NewCycle | None = None) -> Outcome:
    """Start a cycle. `latest` in /status follows it."""
    return desk.start_cycle(asked or inputs.NewCycle.model_validate({}))


@router.post("/imports")
def upload(
    desk: Desk, asked: Annotated[inputs.Upload, Form(media_type="multipart/form-data")]
) -> Uploaded:
    """Load an input table from a CSV or Excel file, all or nothing."""
    return desk.upload(asked)


@router.get("/exports/{what}.{format}", response_class=StreamingResponse)
def download(
    desk: Desk, what: str, format: str, item: inputs.Text | None = None
) -> StreamingResponse:
    """What `planner export` writes, as csv, xlsx or json."""
    # Written out first, so that a slow client holds no snapshot open.
    file = SpooledTemporaryFile(max_size=1_000_000)  # noqa: SIM115 - _chunks closes it.
    try:
        export(desk.database, what, format, file, item or None)
    except BaseException:
        file.close()
        raise
    headers = {
        "Content-Disposition": f'attachment; filename="{what}.{format}"',
        "Content-Length": str(file.tell()),
    }
    return StreamingResponse(_chunks(file), headers=headers, media_type=MEDIA_TYPES[format])


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        while chunk := file.read(256_000):
            yield chunk
