"""`control.dp`."""

from typing import Annotated, Literal

from pydantic import Field

from sunkeep.core.site.fields import Cost, Section


class Dp(Section):
    """`battery_price` is per kWh of capacity. Unset, `battery.wear_per_kwh` sizes the wear.

    Cycle life is alpha x depth^-beta x exp(-chi x depth). The defaults fit an assumed curve:
    3,000 cycles at a depth of 0.8, 6,000 at 0.5 and 20,000 at 0.2.
    """

    mode: Literal["flexible", "solar-only"] = "flexible"
    battery_price: Cost | None = None
    alpha: Annotated[float, Field(ge=1, le=1e7)] = 3514.0
    beta: Annotated[float, Field(ge=0, le=5)] = 1.1446
    chi: Annotated[float, Field(ge=-10, le=10)] = 0.517
