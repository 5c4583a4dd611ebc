"""The `devices` section: where the gateway finds the hardware."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sunkeep.core.site.fields import DataFile, Name, Section, mistake

MAX_CHARGER_KW = 65.535  # One register of watts.


class Serial(Section):
    port: str
    baud: Annotated[int, Field(ge=300, le=1_000_000)] = 9600
    parity: Literal["none", "even", "odd"] = "none"
    stop_bits: Annotated[int, Field(ge=1, le=2)] = 1


class Device(Section):
    """One role of one Modbus unit. A hybrid inverter has an entry for each of its roles."""

    role: Literal["meter", "pv", "battery", "relay", "charger"]
    profile: Name | None = None
    profile_file: DataFile | None = None
    host: str | None = None
    port: Annotated[int, Field(gt=0, lt=65536)] = 502
    rtu_over_tcp: bool = False
    serial: Serial | None = None
    unit: Annotated[int, Field(ge=0, le=255)] = 1
    invert: bool = False
    appliance: Name | None = None
    channel: Annotated[int, Field(ge=0, lt=65536)] = 0

    @model_validator(mode="after")
    def _check_role(self) -> Self:
        if (self.host is None) == (self.serial is None):
            raise mistake("give exactly one of host and serial.")
        if self.profile and self.profile_file:
            raise mistake("give profile or profile_file, not both.", "profile_file")
        if (self.role in ("relay", "charger")) != (self.appliance is not None):
            raise mistake("a relay or a charger, and no other device, names its `appliance`.")
        if self.role == "charger" and self.channel == 65535:
            raise mistake("a charger needs this register and the next. Lower it.", "channel")
        return self
