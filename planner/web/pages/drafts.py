"""Forms that edit inputs. One that is refused comes back with all that was typed into it.

Such a form carries the texts that its boxes began with, and only a box that differs is written. So
a form that is sent again after a conflict leaves a colleague's change to another box alone.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated

from fastapi import Depends, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import RedirectResponse
from pydantic import Field, Json, ValidationError

from planner.errors import BadInput
from planner.service.editing.transaction import EditOutcome
from planner.service.editing.typed_values import BadFields
from planner.service.operator.intent import Conflict, Intent
from planner.web import parameters
from planner.web.context import Context
from planner.web.pages.caveats import RecentCaveats
from planner.web.pages.rendering import link

_BOX = "value."
"""What a box's name begins with, since a column may be named like one of the form's own fields."""


class EditForm(parameters.Action):
    """A form's own fields. `form` tells it from the others of its page."""

    form: parameters.Text
    shown: Json[dict[str, str]] = Field(default_factory=dict)
    version: parameters.Text | None = None
    versions: Json[dict[str, str]] = Field(default_factory=dict)
    row: parameters.Text | None = None
    remove: bool = False
    reset: parameters.Day | None = None


@dataclass(frozen=True, slots=True)
class Submission:
    """A form as it was sent. `typed` has only the boxes that were changed."""

    fields: EditForm
    typed: dict[str, str]
    intent: Intent
    caveats: RecentCaveats


@dataclass(frozen=True, slots=True, kw_only=True)
class Draft:
    """What a page shows of a form that changed nothing. Templates know it as `draft`."""

    form: str = ""
    row: str | None = None
    typed: dict[str, str] = field(default_factory=dict)
    shown: dict[str, str] = field(default_factory=dict)
    note: str = ""
    errors: dict[str, str] = field(default_factory=dict)
    message: str = ""
    status: int = 200

    def of(self, form: str, row: str | None = None) -> "Draft":
        """This draft if it is of that form, and otherwise an empty one."""
        return self if (self.form, self.row) == (form, row) else NO_DRAFT


NO_DRAFT = Draft()


async def _submission(request: Request, context: Context) -> Submission:
    async with request.form() as form:
        sent = {name: text for name, text in form.items() if isinstance(text, str)}
    context.user.check_form_token(sent.get("reference", ""))
    boxes = {
        name.removeprefix(_BOX): sent.pop(name) for name in list(sent) if name.startswith(_BOX)
    }
    try:
        fields = EditForm.model_validate(sent)
    except ValidationError as error:
        faults = [{**fault, "loc": ("body", *fault["loc"])} for fault in error.errors()]
        raise RequestValidationError(faults) from None
    typed = {
        name: text
        for name, text in boxes.items()
        if _one_line(text) != _one_line(fields.shown.get(name, ""))
    }
    return Submission(fields, typed, fields.intent(context.user.name), request.app.state.caveats)


Submitted = Annotated[Submission, Depends(_submission)]


def answer(
    sent: Submission,
    edit: Callable[[], EditOutcome],
    show_again: Callable[[Draft], Response],
    path: str,
    **query: object,
) -> Response:
    """Make the edit and go to `path`, or show the form again with the reason."""
    errors: dict[str, str] = {}
    try:
        outcome = edit()
    except BadFields as error:
        errors = error.fields
        message = "Nothing was saved. Correct what is marked, and save again."
        status = 400
    except BadInput as error:
        message = str(error)
        status = 409 if isinstance(error, Conflict) else 400
    else:
        if outcome.changed:
            sent.caveats.keep(outcome.change_id, outcome.notes)
            return RedirectResponse(link(path, **query, done=outcome.change_id), 303)
        message = outcome.message
        status = 200
    fields = sent.fields
    draft = Draft(
        form=fields.form,
        row=fields.row,
        typed=sent.typed,
        shown=fields.shown,
        note=fields.note or "",
        errors=errors,
        message=message,
        status=status,
    )
    response = show_again(draft)
    response.status_code = status
    return response


def _one_line(text: str) -> str:
    """A browser drops the line ends of a text that it puts into a box."""
    return text.replace("\r", "").replace("\n", "").replace("\0", "\ufffd")
