"""`control.mpc`."""

from typing import Annotated

from pydantic import Field

from sunkeep.core.site.fields import Section


class Mpc(Section):
    sample_minutes: Annotated[int, Field(ge=1, le=60)] = 15
