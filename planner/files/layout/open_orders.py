"""Whether a file of receipts lists open orders, which are still to come whatever their dates."""

from planner.files.layout.columns.date import PROMISES
from planner.files.layout.columns.item import ORDER_NUMBERS
from planner.files.layout.headers import plain
from planner.files.layout.layout import Layout
from planner.files.layout.row_labels import Role, Status, label_columns

_OPEN_QUANTITIES = ("open", "to come", "closing", "ordered")
_PAST_DATES = ("arrived", "booked")


def lists_open_orders(layout: Layout) -> bool | None:
    """The strongest sign decides: the quantity's header, the statuses, and then the rest.

    `None` if the file gives no sign either way.
    """
    quantity = layout.fields["quantity"].meaning if "quantity" in layout.fields else ""
    if quantity in ("open", "to come", "received", "delivered"):
        return quantity in _OPEN_QUANTITIES
    statuses = {
        column.status(cell)
        for column in label_columns(layout, layout.named())
        if column.role is Role.STATUS
        for cell in layout.cells(column.column)
    }
    if Status.OPEN in statuses or Status.DONE in statuses:
        return Status.OPEN in statuses
    date = layout.fields.get("date")
    if date and date.meaning in _PAST_DATES:
        return False
    # A "Delivery Date" is as often that of a delivery that has been made.
    header = plain(layout.header[date.columns[0]]) if date else ""
    is_promised = date is not None and date.meaning in PROMISES
    is_promised = is_promised and header not in ("deliverydate", "arrivaldate", "lieferdatum")
    has_orders = any(plain(cell) in ORDER_NUMBERS for cell in layout.header)
    is_receipt_date = date is not None and date.meaning == "receipt"
    if is_promised or quantity in _OPEN_QUANTITIES:
        return True
    if is_receipt_date:
        return False
    return True if has_orders else None
