"""`control.multi_scale`."""

from typing import Literal

from sunkeep.core.site.fields import Fraction, Section


class MultiScale(Section):
    """`band` is the share by which the fine scale may stray from the coarse power."""

    baseline: Literal["asap", "nbs", "asap-nbs"] | None = None
    band: Fraction = 0.05  # Watari et al., equation 29
