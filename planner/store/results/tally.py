"""The counts of stored results, which are all that a cycle's own process needs to know of them."""

import json
from dataclasses import asdict, dataclass, field


@dataclass(slots=True)
class Tally:
    """What some items add to a cycle."""

    items: int = 0
    unchanged: int = 0
    alerts: int = 0
    orders: int = 0
    errors: dict[str, str] = field(default_factory=dict)
    """Why each failed item failed."""

    def add(self, other: "Tally") -> None:
        self.items += other.items
        self.unchanged += other.unchanged
        self.alerts += other.alerts
        self.orders += other.orders
        self.errors |= other.errors

    def subtract(self, other: "Tally") -> None:
        self.items -= other.items
        self.unchanged -= other.unchanged
        self.alerts -= other.alerts
        self.orders -= other.orders
        for item in other.errors:
            self.errors.pop(item, None)


@dataclass(frozen=True, slots=True)
class Delivery:
    """What a worker has stored itself, and the groups that it had no time for."""

    tally: Tally
    rest: list[tuple[str, ...]]

    def to_json(self) -> str:
        return json.dumps({"tally": asdict(self.tally), "rest": self.rest})

    @classmethod
    def from_json(cls, text: str) -> "Delivery":
        stored = json.loads(text)
        return cls(Tally(**stored["tally"]), list(map(tuple, stored["rest"])))
