"""`planner order`: what a person or the ERP does to committed orders."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from planner.cli.options import (
    OVERLOAD_HELP,
    Actor,
    AsJson,
    Note,
    Reference,
    current_actor,
    parse_date,
    with_settings,
)
from planner.cli.output import print_json, say

if TYPE_CHECKING:
    from planner.service.settings import Settings

app = typer.Typer(help="Amend, receive, close, cancel or reopen an order.", no_args_is_help=True)

OrderId = Annotated[int, typer.Argument(help="The order's id.")]


def _add(
    action: str, text: str, quantity_help: str = "", date_flag: str = "--date", date_help: str = ""
) -> None:
    """Add an action's command. An option that it does not take is hidden."""
    quantity_option = typer.Option(help=quantity_help, hidden=not quantity_help)
    date_option = typer.Option(date_flag, metavar="DATE", help=date_help, hidden=not date_help)
    overload_option = typer.Option("--overload", help=OVERLOAD_HELP, hidden=action != "amend")

    @app.command(action, help=text)
    @with_settings("timezone")
    def command(
        settings: "Settings",
        order_id: OrderId,
        quantity: Annotated[float | None, quantity_option] = None,
        day: Annotated[str | None, date_option] = None,
        overload: Annotated[bool, overload_option] = False,
        note: Note = None,
        actor: Actor = None,
        reference: Reference = None,
        as_json: AsJson = False,
    ) -> None:
        from planner.service.operator.orders import OrderRequest, change_order
        from planner.store.schema.migrate import open_database

        request = OrderRequest(
            order_id=order_id,
            action=action,
            actor=current_actor(actor),
            day=parse_date(day, date_flag),
            quantity=quantity,
            note=note,
            token=reference,
            overload=overload,
        )
        with open_database(settings.database_url) as database:
            change = change_order(database, settings, request)
        if as_json:
            print_json(asdict(change))
        else:
            say(change.message)


_add(
    "amend",
    "Change an order's quantity or due date.",
    "The new quantity.",
    "--due-date",
    "The new due date.",
)
_add(
    "receive",
    "Record a receipt. Less than the order leaves the rest open; 0 says that nothing has come.",
    "What came. Default: all that is open.",
    date_help="The day on which it came into stock. Default: today.",
)
_add("close", "Say that nothing more will come.", date_help="The day of closing. Default: today.")
_add("cancel", "Cancel an order. Its period stays without one until it is reopened.")
_add("reopen", "Let the planner use a cancelled order's period again.")


@app.command()
@with_settings("timezone")
def apply(settings: "Settings") -> None:
    """Apply the reports that wait in order_reports now, rather than at the next cycle."""
    from planner.service.exchange.erp_inbox import apply_waiting_reports
    from planner.store.schema.migrate import open_database

    with open_database(settings.database_url) as database:
        for line in apply_waiting_reports(database, settings) or ["No report is waiting."]:
            say(line)
