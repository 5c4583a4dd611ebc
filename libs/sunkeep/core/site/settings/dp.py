"""`control.dp`."""

from typing import Literal

from sunkeep.core.site.fields import Cost, Section


class Dp(Section):
    mode: Literal["flexible", "solar-only"] = "flexible"
    battery_price: Cost | None = None
