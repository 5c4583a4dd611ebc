"""The `devices` section: where the gateway finds the hardware."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sunkeep.core.site.fields import Name, Section, mistake


class Device(Section):
    role: Literal["meter", "pv", "battery", "relay"]
    host: str
    port: Annotated[int, Field(gt=0, lt=65536)] = 502
    unit: Annotated[int, Field(ge=0, le=255)] = 1
    appliance: Name | None = None
    channel: Annotated[int, Field(ge=0, lt=65536)] = 0

    @model_validator(mode="after")
    def _check_relay(self) -> Self:
        if (self.role == "relay") != (self.appliance is not None):
            raise mistake("a relay, and only a relay, names the appliance that it switches.")
        return self
