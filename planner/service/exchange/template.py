"""The workbook to start from, for this plant's date and periods."""

from datetime import timedelta
from io import BytesIO

from planner.files.request import PlantFacts
from planner.files.template.examples import example_rows
from planner.files.template.writing import write_template
from planner.rolling.periods import Periods
from planner.service.settings import Settings


def template(plant: PlantFacts, settings: Settings) -> bytes:
    """The contents of the .xlsx file."""
    working_days = settings.rules(plant.today).working_days
    week_ahead = (plant.today + timedelta(days=days) for days in range(7))
    first_working_day = next(day for day in week_ahead if day.weekday() in working_days)
    examples = example_rows(Periods(plant.period, plant.week_start), plant.today, first_working_day)
    stream = BytesIO()
    write_template(stream, plant.period, examples)
    return stream.getvalue()
