"""`control.branch_and_bound`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from sunkeep.core.site.fields import Section, mistake

_Steps = Annotated[int, Field(ge=1, le=288)]


class BranchAndBound(Section):
    """The horizons are in steps. Unset, the control horizon shrinks to fit the other."""

    step_minutes: Annotated[int, Field(ge=1, le=60)] = 5
    control_horizon: _Steps = 36
    prediction_horizon: _Steps = 36

    @model_validator(mode="after")
    def _check_steps(self) -> Self:
        if 60 % self.step_minutes:
            raise mistake("this must divide 60, such as 5, 10 or 15.", "step_minutes")
        if self.prediction_horizon > (most := 48 * 60 // self.step_minutes):
            raise mistake(f"this can be at most {most} steps, or 48 hours.", "prediction_horizon")
        given = "control_horizon" in self.model_fields_set
        if given and self.control_horizon > self.prediction_horizon:
            message = f"this cannot exceed prediction_horizon, which is {self.prediction_horizon}."
            raise mistake(message, "control_horizon")
        return self
