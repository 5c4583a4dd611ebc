"""The `pv` section."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from sunkeep.core.site.fields import DataFile, Kilowatts, Section, mistake


class Plane(Section):
    """Angles are in degrees. An azimuth of 90 faces east, and 180 south."""

    peak_kw: Kilowatts
    tilt: Annotated[float, Field(ge=0, le=90)]
    azimuth: Annotated[float, Field(ge=0, le=360)]


class Pv(Section):
    curtailable: bool = False
    inverter_limit_kw: Kilowatts | None = None
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    planes: Annotated[tuple[Plane, ...], Field(max_length=12)] = ()
    weather_file: DataFile | None = None

    @model_validator(mode="after")
    def _check_weather(self) -> Self:
        if self.weather_file and (
            self.latitude is None or self.longitude is None or not self.planes
        ):
            raise mistake("add latitude, longitude and planes, to turn it into PV.", "weather_file")
        return self
