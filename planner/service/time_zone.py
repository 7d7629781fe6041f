"""The machine's time zone, for a plant whose settings name none."""

import io
import os
import struct
from functools import cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from tzlocal import get_localzone

from planner.errors import BadInput


def machine_zone() -> ZoneInfo:
    """The zone that the machine's own clock shows, or `BadInput` if that cannot be told."""
    rule = os.environ.get("TZ")
    try:
        return get_localzone()
    except (ZoneInfoNotFoundError, ValueError, OSError):
        if rule and (zone := _zone_of_rule(rule)):
            return zone
    subject = f'TZ: "{rule}" is no time zone' if rule else "This machine's time zone is unclear"
    raise BadInput(
        f"{subject}, so the plant's date is unknown. Set timezone, or TZ, to a name such as "
        "Asia/Tokyo."
    )


@cache
def _zone_of_rule(rule: str) -> ZoneInfo | None:
    """The zone of a POSIX rule, which counts hours west of Greenwich.

    `zoneinfo` reads such rules only at the end of a zone file (RFC 8536), where they give the times
    after the last listed change. So this is a file that lists no change.

    >>> from datetime import datetime
    >>> datetime(2027, 7, 1, tzinfo=_zone_of_rule("CET-1CEST,M3.5.0,M10.5.0/3")).isoformat()
    '2027-07-01T00:00:00+02:00'
    """
    counts = struct.pack(">6l", 0, 0, 0, 0, 1, 1)  # One kind of local time, with an empty name.
    block = b"TZif2" + bytes(15) + counts + bytes(7)
    if not rule.isascii() or not rule.isprintable():
        return None
    try:
        return ZoneInfo.from_file(io.BytesIO(block + block + f"\n{rule}\n".encode()), key=rule)
    except ValueError:
        return None
