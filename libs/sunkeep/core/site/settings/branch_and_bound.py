"""`control.branch_and_bound`."""

from typing import Annotated

from pydantic import Field

from sunkeep.core.site.fields import Section


class BranchAndBound(Section):
    step_minutes: Annotated[int, Field(ge=1, le=60)] = 5
    control_horizon: Annotated[int, Field(ge=1)] = 36
    prediction_horizon: Annotated[int, Field(ge=1)] = 36
