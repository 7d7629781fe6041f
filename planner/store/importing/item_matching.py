"""Moving staged rows from the file's spelling of an item to the stored one."""

from datetime import date

from sqlalchemy import Text

from planner.store.importing.staging import Staged, temporary_table


def rename_staged_items(staged: Staged, stored_names: dict[str, str]) -> None:
    """Give each staged item that is a key of `stored_names` its stored name."""
    matches = _matches(staged)
    types = {"written": Text(), "item": Text()}
    temporary_table(staged.connection, matches, types, stored_names.items(), ["written"])
    staged.run(f"""
        UPDATE {staged.name}
        SET item = (SELECT item FROM {matches} WHERE written = {staged.name}.item)
        WHERE item IN (SELECT written FROM {matches})""")


def remove_unmatched_copies(staged: Staged, first: date | None, last: date | None) -> None:
    """Remove what an earlier import of these dates left under the spellings that were renamed."""
    dates = f"AND date BETWEEN '{first}' AND '{last}'" if first else ""
    staged.run(f"""
        DELETE FROM {staged.table.name}
        WHERE item IN (SELECT written FROM {_matches(staged)}) {dates}""")


def _matches(staged: Staged) -> str:
    return f"matches_{staged.table.name}"
