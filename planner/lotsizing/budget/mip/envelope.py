"""The lower envelope of falling, piecewise-linear curves of cost against the limit.

Each piece keeps the plans at its ends, so that any point on it can be mixed from them. That is why
this is not `core/piecewise`, whose functions are of whole quantities and carry no plans.
"""

from dataclasses import dataclass, replace
from math import inf

from planner.lotsizing.budget.mip.formulation import without_noise
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.tolerances import RESOLUTION


@dataclass(frozen=True, slots=True, eq=False)
class Vertex:
    """A solution of the linear program that is left once the setups are fixed."""

    cost: float
    peak: float
    production: Floats


@dataclass(frozen=True, slots=True)
class Stretch:
    """The limits from `low` up to `high` on the line through two vertices, or level with one."""

    low: float
    high: float
    lean: Vertex
    cheap: Vertex

    @property
    def is_level(self) -> bool:
        return self.lean is self.cheap

    @property
    def slope(self) -> float:
        """The cost saved by one more unit of limit."""
        if self.is_level:
            return 0.0
        return (self.lean.cost - self.cheap.cost) / (self.cheap.peak - self.lean.peak)

    def cost(self, limit: float) -> float:
        """The cost on the line at a limit."""
        if self.is_level:  # The last level stretch runs to an infinite limit.
            return self.lean.cost
        return self.lean.cost - self.slope * (limit - self.lean.peak)

    def production(self, limit: float) -> Floats:
        """The mix of the two vertices' lots that spends this much."""
        if self.is_level:
            return without_noise(self.lean.production)
        share = (limit - self.lean.peak) / (self.cheap.peak - self.lean.peak)
        return without_noise(self.lean.production * (1 - share) + self.cheap.production * share)

    def cut(self, low: float, high: float) -> "Stretch":
        """The part between two limits. It may be empty."""
        return replace(self, low=max(self.low, low), high=min(self.high, high))


def lowered(envelope: list[Stretch], new: Stretch) -> list[Stretch]:
    """The envelope, by rising limit, with `new` wherever that is cheaper or nothing is known."""
    if not envelope:
        return _joined([new])
    stretches = [new.cut(0, envelope[0].low)]
    for old in envelope:
        part = _cheaper_part(new, old)
        if part is None:
            stretches.append(old)
        else:
            stretches += [old.cut(0, part.low), part, old.cut(part.high, inf)]
    stretches.append(new.cut(envelope[-1].high, inf))
    return _joined(stretches)


def _cheaper_part(new: Stretch, old: Stretch) -> Stretch | None:
    part = new.cut(old.low, old.high)
    if part.low >= part.high:
        return None
    saved_at_low = old.cost(part.low) - new.cost(part.low)
    saved_at_high = old.cost(part.high) - new.cost(part.high)
    noise = RESOLUTION * old.cost(part.low)
    if max(saved_at_low, saved_at_high) <= noise:
        return None
    if min(saved_at_low, saved_at_high) >= -noise:
        return part
    crossing = part.low + (part.high - part.low) * saved_at_low / (saved_at_low - saved_at_high)
    return part.cut(0, crossing) if saved_at_low > 0 else part.cut(crossing, inf)


def _joined(stretches: list[Stretch]) -> list[Stretch]:
    """Without empty stretches, and with neighbours on one line made one."""
    joined: list[Stretch] = []
    for stretch in stretches:
        if stretch.high <= stretch.low * (1 + RESOLUTION):
            continue
        if joined and joined[-1].lean is stretch.lean and joined[-1].cheap is stretch.cheap:
            joined[-1] = replace(joined[-1], high=stretch.high)
        else:
            joined.append(stretch)
    return joined
