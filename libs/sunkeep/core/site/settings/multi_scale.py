"""`control.multi_scale`."""

from typing import Literal

from sunkeep.core.site.fields import Section


class MultiScale(Section):
    baseline: Literal["asap", "nbs", "asap-nbs"] | None = None
