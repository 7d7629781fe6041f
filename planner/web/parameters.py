"""What requests may hold. The pages' forms and the API share these."""

from datetime import date
from typing import Annotated, Any, Literal

from fastapi import Path
from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator, model_validator

from planner.rolling.periods import EARLIEST, LATEST
from planner.service.operator.intent import Intent
from planner.store.queries.item_list import ItemSearch, Only, Sort
from planner.store.queries.paging import PageRequest

Text = Annotated[str, Field(max_length=4000, pattern=r"^[^\x00]*$")]
Number = Annotated[int, Field(ge=1, lt=2**31)]
Day = Annotated[date, Field(ge=EARLIEST, le=LATEST)]
OrderId = Annotated[int, Path(ge=1, lt=2**63)]
OrderAction = Literal["amend", "receive", "close", "cancel", "reopen"]


class Parameters(BaseModel):
    """An unknown name is refused, and a form's empty field counts as left out."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _without_empty(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        return {name: value for name, value in values.items() if value != ""}

    @field_validator("*", mode="before")
    @classmethod
    def _truth_is_no_number(cls, value: Any, info: ValidationInfo) -> Any:
        """Pydantic would take a JSON true for a quantity of 1."""
        is_switch = cls.model_fields[info.field_name or ""].annotation is bool
        if isinstance(value, bool) and not is_switch:
            raise ValueError("this is not a switch")
        return value


class Paged(Parameters):
    offset: int = Field(0, ge=0, lt=2**31)
    limit: int = Field(50, ge=1, le=500)

    @property
    def part(self) -> PageRequest:
        return PageRequest(self.offset, self.limit)


class ItemsQuery(Paged):
    cycle_id: Number | None = None
    search: Text | None = None
    model: Text | None = None
    only: Only | None = None
    sort: Sort = "item"

    @property
    def wanted(self) -> ItemSearch:
        return ItemSearch(self.search and self.search.strip(), self.model, self.only, self.sort)


class ItemQuery(Parameters):
    item: Text
    cycle_id: Number | None = None


class ResourcesQuery(Paged):
    cycle_id: Number | None = None


class ResourceQuery(Parameters):
    resource: Text
    cycle_id: Number | None = None


class AlertsQuery(Paged):
    cycle_id: Number | None = None
    item: Text | None = None
    kind: Text | None = None


class OrdersQuery(Paged):
    item: Text | None = None
    status: Literal["open", "received", "closed", "cancelled"] | None = None
    reason: Literal["horizon", "fence", "operator"] | None = None
    cycle_id: Number | None = None
    released_from: Day | None = None
    released_to: Day | None = None

    @property
    def filters(self) -> dict[str, Any]:
        return self.model_dump(exclude=set(Paged.model_fields))


class HoldsQuery(Paged):
    item: Text | None = None


class CustomerOrdersQuery(Paged):
    item: Text | None = None


class LogQuery(Paged):
    item: Text | None = None
    people_only: bool = False


class ChangesQuery(Paged):
    from_cycle: Number | None = None
    to_cycle: Number | None = None
    item: Text | None = None


class AdoptionQuery(Parameters):
    item: Text
    alternative: Number
    periods: Number | None = None


class Action(Parameters):
    """Anything that changes data. It is logged, and acts once."""

    note: Text | None = Field(None, description="Why, for the log.")
    reference: Annotated[Text, Field(max_length=200)] | None = Field(
        None, description="Names this request, so that sending it twice acts once."
    )

    def intent(self, actor: str) -> Intent:
        seen = self.model_dump(include={"cycle_id", "change_id", "overload"})
        return Intent(actor=actor, note=self.note, token=self.reference, **seen)


class Decision(Action):
    """An action on something that its sender has seen, and that may have changed since."""

    cycle_id: Number | None = Field(None, description="Refuse if a newer cycle has finished.")
    change_id: int | None = Field(
        None, ge=0, description="Refuse if the item has a newer entry in the log."
    )


class LoadingDecision(Decision):
    """A decision that may take more of a shared resource."""

    overload: bool = Field(False, description="Agree to take a resource past its limit.")


class OrderDecision(LoadingDecision):
    quantity: float | None = None
    date: Day | None = Field(None, description="The new due date, or the day of the receipt.")


class PeriodDecision(Decision):
    item: Text
    period_start: Day
    level: Number = 1


class CommitDecision(PeriodDecision, LoadingDecision):
    cycle_id: Number = Field(description="The cycle whose plan proposes the order.")


class AdoptDecision(LoadingDecision, AdoptionQuery):
    cycle_id: Number = Field(description="The cycle that the alternative belongs to.")
    amend: bool = Field(False, description="Agree to change what is already committed.")


class Rename(Decision):
    item: Text = Field(description="The old name. It need not be in `items` any more.")
    new_name: Text
    dry_run: bool = Field(False, description="Say what would move, and change nothing.")


class NewCycle(Action):
    as_of: Day | None = None
