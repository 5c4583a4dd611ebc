"""A site: one home, with its hardware, tariff and history."""

import math
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, PrivateAttr, ValidationError, model_validator

from sunkeep.core.circuit import Cell
from sunkeep.core.files.text import read_text
from sunkeep.core.hardware import Hardware
from sunkeep.core.site.appliance import Appliance
from sunkeep.core.site.battery import Battery
from sunkeep.core.site.devices import Device
from sunkeep.core.site.document import MAX_DOCUMENT_BYTES, Origin, parse_document
from sunkeep.core.site.fields import DataFile, Kilowatts, Name, Section, TimeZone, mistake
from sunkeep.core.site.tariff import Tariff
from sunkeep.core.times import MINUTE_S, SLOT_S
from sunkeep.errors import InputError, suggest

MAX_APPLIANCES = 100


class HistorySource(Section):
    file: DataFile | None = None
    pv_scale: Annotated[float, Field(ge=0, le=1000)] = 1.0
    start: date | None = Field(None, alias="from")
    end: date | None = Field(None, alias="to")


class Pv(Section):
    curtailable: bool = False


class Grid(Section):
    import_limit_kw: Kilowatts | None = None
    export_limit_kw: Kilowatts | None = None


class Control(Section):
    strategy: str = "auto"
    interval_s: Annotated[int, Field(ge=1, le=SLOT_S)] = MINUTE_S
    slot_minutes: Annotated[int, Field(gt=0)] = SLOT_S // MINUTE_S

    @model_validator(mode="after")
    def _check_steps(self) -> Self:
        if SLOT_S % self.interval_s:
            raise mistake("this must divide 900, such as 1, 10 or 60.", "interval_s")
        if self.slot_minutes not in (15, 30, 60):
            raise mistake("choose from 15, 30 and 60.", "slot_minutes")
        return self


class Site(Section):
    name: Name
    timezone: TimeZone
    currency: Name = "EUR"
    history: HistorySource = Field(default_factory=HistorySource)
    battery: Battery
    pv: Pv = Field(default_factory=Pv)
    grid: Grid = Field(default_factory=Grid)
    tariff: Tariff
    appliances: Annotated[tuple[Appliance, ...], Field(max_length=MAX_APPLIANCES)] = ()
    control: Control = Field(default_factory=Control)
    devices: tuple[Device, ...] = ()

    _origin: Origin = PrivateAttr(Origin("the site", {}))

    @model_validator(mode="after")
    def _check_appliance_names(self) -> Self:
        names = [appliance.name for appliance in self.appliances]
        for number, name in enumerate(names):
            if name in names[:number]:
                raise mistake("this name is used twice. Rename one.", "appliances", number, "name")
        for number, device in enumerate(self.devices):
            if device.appliance is not None and device.appliance not in names:
                message = f"no appliance has this name. {suggest(device.appliance, names)}"
                raise mistake(message, "devices", number, "appliance")
        return self

    @cached_property
    def slot_s(self) -> int:
        return self.control.slot_minutes * MINUTE_S

    @cached_property
    def hardware(self) -> Hardware:
        battery, grid = self.battery, self.grid
        return Hardware(
            capacity_kwh=battery.capacity_kwh,
            charge_kw=battery.charge_kw,
            discharge_kw=battery.discharge_kw,
            charge_efficiency=battery.charge_efficiency,
            discharge_efficiency=battery.discharge_efficiency,
            soc_min=battery.soc_min,
            soc_max=battery.soc_max,
            wear_per_kwh=battery.wear_per_kwh,
            import_limit_kw=_or_unlimited(grid.import_limit_kw),
            export_limit_kw=_or_unlimited(grid.export_limit_kw),
            curtailable=self.pv.curtailable,
        )

    @cached_property
    def cell(self) -> Cell | None:
        return None if self.battery.cells is None else self.battery.cells.as_cell()

    def error(self, message: str, *keys: str | int) -> InputError:
        """An error that names the line of the site file which holds `keys`."""
        return self._origin.error(message, keys)

    def to_json(self) -> str:
        """The site as a document that reads back like a site file."""
        return self.model_dump_json(by_alias=True, exclude_unset=True)

    def changed(self, **sections: Any) -> "Site":
        """A checked copy. A dict is merged into its section; anything else replaces it."""
        document = self.model_dump(by_alias=True, exclude_unset=True)
        return checked(_merged(document, sections), self._origin)


def _or_unlimited(limit_kw: float | None) -> float:
    return math.inf if limit_kw is None else limit_kw


def _merged(old: Any, new: Any) -> Any:
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    return old | {key: _merged(old.get(key), value) for key, value in new.items()}


def checked(document: Any, origin: Origin, folder: Path | None = None) -> Site:
    """Validate a parsed site file, and report its first mistake by line."""
    try:
        site = Site.model_validate(document, context={"folder": folder} if folder else None)
    except ValidationError as error:
        raise origin.explain(error) from None
    site._origin = origin
    return site


def parse_site(text: str, source: str = "the site", folder: Path | None = None) -> Site:
    return checked(*parse_document(text, source), folder)


def load_site(path: Path) -> Site:
    return parse_site(read_text(path, MAX_DOCUMENT_BYTES), str(path), path.parent)
