"""The resources as they are stored now: their capacity and overtime."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from planner.service.editing import resources
from planner.service.editing.checks import faults_by_field
from planner.service.editing.fields import FIELDS, RESOURCE_NAME
from planner.service.editing.replacement import replacement_of
from planner.store.editing import edit_log, lookups
from planner.web import edit_parameters, parameters
from planner.web.context import Context
from planner.web.pages.drafts import NO_DRAFT, Draft, Submitted, answer
from planner.web.pages.rendering import open_page

router = APIRouter()


class AllResourcesQuery(parameters.Paged):
    done: int | None = None


class ResourceQuery(edit_parameters.OneResource):
    done: int | None = None


@router.get("/all-resources")
def all_resources(context: Context, asked: Annotated[AllResourcesQuery, Query()]) -> Response:
    return _list_page(context, asked, NO_DRAFT)


@router.post("/all-resources")
def add(context: Context, sent: Submitted) -> Response:
    values = dict(sent.typed)
    name = values.pop("resource", "").strip()
    return answer(
        sent,
        lambda: resources.add_resource(
            context.database, context.settings, name, values, sent.intent
        ),
        lambda draft: _list_page(context, AllResourcesQuery.model_validate({}), draft),
        "/resource-inputs",
        resource=name,
    )


@router.get("/resource-inputs")
def resource_inputs(context: Context, asked: Annotated[ResourceQuery, Query()]) -> Response:
    return _resource_page(context, asked.resource, NO_DRAFT)


@router.post("/resource-inputs")
def save(context: Context, asked: Annotated[ResourceQuery, Query()], sent: Submitted) -> Response:
    name = asked.resource
    version = sent.fields.version

    def show_again(draft: Draft) -> Response:
        return _resource_page(context, name, draft)

    if sent.fields.remove:
        return answer(
            sent,
            lambda: resources.remove_resource(
                context.database, context.settings, name, sent.intent, version=version
            ),
            show_again,
            "/all-resources",
        )
    return answer(
        sent,
        lambda: resources.change_resource(
            context.database, context.settings, name, sent.typed, sent.intent, version=version
        ),
        show_again,
        "/resource-inputs",
        resource=name,
    )


def _list_page(context: Context, asked: AllResourcesQuery, draft: Draft) -> Response:
    with open_page(context) as visit:
        return visit.render(
            "all_resources.html",
            asked=asked,
            page=lookups.resource_names(visit.connection, asked.part),
            form_fields=[RESOURCE_NAME, *FIELDS["resources"].values()],
            replacement=replacement_of(context.settings, "resources"),
            draft=draft,
        )


def _resource_page(context: Context, name: str, draft: Draft) -> Response:
    with open_page(context) as visit:
        connection = visit.connection
        if resources.find_resource_row(connection, name) is None:
            typed = draft.shown | draft.typed | {"resource": name}
            message = f'"{name}" is not among the resources. Check its spelling, or add it.'
            draft = Draft(form="resource", typed=typed, message=message)
            return _list_page(context, AllResourcesQuery.model_validate({}), draft)
        stored = resources.read_resource_inputs(connection, context.settings, name)
        return visit.render(
            "resource_inputs.html",
            resource=name,
            stored=stored,
            faults=faults_by_field("resources", FIELDS["resources"], stored.fault),
            form_fields=list(FIELDS["resources"].values()),
            is_used=lookups.first_user(connection, name) is not None,
            has_calendar=bool(lookups.read_resource_calendars(connection, name).calendar),
            history=edit_log.edits_of_resource(connection, name),
            draft=draft,
        )
