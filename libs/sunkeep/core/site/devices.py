"""The `devices` section: where the gateway finds the hardware."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sunkeep.core.site.fields import Name, Section, mistake

MAX_CHARGER_KW = 65.535  # One register of watts.


class Device(Section):
    role: Literal["meter", "pv", "battery", "relay", "charger"]
    host: str
    port: Annotated[int, Field(gt=0, lt=65536)] = 502
    unit: Annotated[int, Field(ge=0, le=255)] = 1
    appliance: Name | None = None
    channel: Annotated[int, Field(ge=0, lt=65536)] = 0

    @model_validator(mode="after")
    def _check_role(self) -> Self:
        if (self.role in ("relay", "charger")) != (self.appliance is not None):
            raise mistake("a relay or a charger, and no other device, names its `appliance`.")
        if self.role == "charger" and self.channel == 65535:
            raise mistake("a charger needs this register and the next. Lower it.", "channel")
        return self
