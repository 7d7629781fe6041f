"""What the requests of an upload may hold. The flags are those of `ImportOptions`."""

from dataclasses import fields
from typing import TYPE_CHECKING, Any

from fastapi import UploadFile
from pydantic import Field, create_model

from planner.files.options import ImportOptions
from planner.service.exchange.preview import filled_in, with_answers
from planner.web.parameters import Action, Parameters, Text

_DEFAULTS = {field.name: field.default for field in fields(ImportOptions)}
REPEATABLE = [name for name, default in _DEFAULTS.items() if default == ()]
"""In a request, each of these is one text with a value on each line."""


def _flag_field(default: object) -> Any:
    if default == ():
        return Text, ""
    return (bool, False) if default is False else (Text | None, None)


if TYPE_CHECKING:
    _Flags = Action
else:
    _Flags = create_model(
        "Flags",
        __base__=Action,
        **{name: _flag_field(default) for name, default in _DEFAULTS.items()},
    )


class _Reading(_Flags):
    table: Text = Field(description="An input table, or all for a workbook with a sheet for each.")

    @property
    def options(self) -> ImportOptions:
        flags = self.model_dump(include=set(_DEFAULTS))
        for name in REPEATABLE:
            flags[name] = [line for line in flags[name].splitlines() if line.strip()]
        return ImportOptions(**flags)


class Upload(_Reading):
    """A file, with the flags of `planner import`. Those that can be repeated take one a line."""

    file: UploadFile

    @property
    def name(self) -> str:
        return "".join(filter(str.isprintable, self.file.filename or ""))[:200] or "the file"


class UploadForm(Upload):
    preview: bool = False


class HeldUpload(_Reading):
    """How to read a file that was sent before: the flags, and a preview's answers on top."""

    answer: list[Text] = Field([], description="The `answer` of each choice that is picked.")
    seen: Text | None = Field(None, description="A preview's `seen`. Refuse any other outcome.")

    @property
    def options(self) -> ImportOptions:
        return with_answers(super().options, self._answers())

    def _answers(self) -> list[str]:
        return self.answer


class PreviewForm(HeldUpload):
    """Each `blank` is followed by its `filling`."""

    upload: Text
    blank: list[Text] = Field([])
    filling: list[Text] = Field([])
    confirm: bool = False

    def _answers(self) -> list[str]:
        pairs = zip(self.blank, self.filling, strict=False)
        return [*self.answer, *(filled_in(start, text) for start, text in pairs if text.strip())]


class PreviewQuery(Parameters):
    upload: Text
    table: Text
    sheet: Text | None = None


class CostQuery(Parameters):
    price: Text = Field(description="What one unit costs you.")
    yearly_rate: Text = Field(description="Such as 25%, 25 or 0.25.")
