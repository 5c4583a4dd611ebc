"""`control.overnight`."""

from typing import Self

from pydantic import Field, model_validator

from sunkeep.core.site.fields import ClockTime, Section, mistake
from sunkeep.core.times import DAY_S


class Overnight(Section):
    """When the battery charges to its overnight level. Unset, in the tariff's cheapest period."""

    start_s: ClockTime | None = Field(None, alias="from")
    end_s: ClockTime | None = Field(None, alias="to")

    @model_validator(mode="after")
    def _check_both(self) -> Self:
        if (self.start_s is None) != (self.end_s is None):
            raise mistake("give both from and to.")
        if self.start_s is not None and (self.start_s - (self.end_s or 0)) % DAY_S == 0:
            raise mistake("the night cannot last all day. Change from or to.")
        return self
