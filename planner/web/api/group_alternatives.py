"""The Pareto plans of the items that share a resource, and adopting one of them."""

from typing import Annotated

from fastapi import Query
from pydantic import Field

from planner.service.operator import group_adoption
from planner.service.operator.group_adoption import GroupAdoption, GroupChoice
from planner.service.operator.intent import DecisionOutcome, Intent
from planner.store.queries import group_alternatives
from planner.store.queries.group_alternatives import StoredGroupAlternative
from planner.store.queries.paging import Page, page_of
from planner.store.queries.plans import readable_cycle
from planner.web import parameters
from planner.web.api.routing import api_router
from planner.web.context import Context, RequestContext

router = api_router()


class GroupAlternativesQuery(parameters.ResourcesQuery):
    resource: parameters.Text | None = None


class GroupAdoptionQuery(parameters.Parameters):
    resource: parameters.Text
    alternative: parameters.Number
    periods: parameters.Number | None = None

    @property
    def choice(self) -> GroupChoice:
        return GroupChoice(self.resource, self.alternative, self.periods)


class GroupAdoptDecision(parameters.LoadingDecision, GroupAdoptionQuery):
    cycle_id: parameters.Number = Field(description="The cycle that showed the alternative.")
    amend: bool = Field(False, description="Agree to change what is already committed.")


def adopt_for_group(context: RequestContext, asked: GroupAdoptDecision) -> DecisionOutcome:
    intent = asked.intent(context.user.name)
    return group_adoption.adopt(
        context.database, context.settings, asked.choice, intent, amend=asked.amend
    )


@router.get("/group-alternatives")
def list_group_alternatives(
    context: Context, asked: Annotated[GroupAlternativesQuery, Query()]
) -> Page[StoredGroupAlternative]:
    """A sample of the Pareto plans of each resource's items, or of one resource's."""
    with context.database.read() as connection:
        cycle_id = readable_cycle(connection, asked.cycle_id).cycle_id
        rows = group_alternatives.list_group_alternatives(connection, cycle_id, asked.resource)
    return page_of(rows[asked.offset :], asked.part)


@router.get("/group-adoption")
def get_group_adoption(
    context: Context, asked: Annotated[GroupAdoptionQuery, Query()]
) -> GroupAdoption:
    """What adopting a group's alternative would do, item by item."""
    with context.database.read() as connection:
        intent = Intent(actor=context.user.name)
        return group_adoption.preview(connection, context.settings, asked.choice, intent)


@router.post("/group-adoption")
def adopt_group(context: Context, asked: GroupAdoptDecision) -> DecisionOutcome:
    """Adopt a group's alternative, for all of its items or for none."""
    return adopt_for_group(context, asked)
