"""Finds a device's profile: built in, or in the user's file."""

from functools import cache
from pathlib import Path

from pydantic import ValidationError

from sunkeep.core.files.text import read_text
from sunkeep.core.site.devices import Device
from sunkeep.core.site.document import MAX_DOCUMENT_BYTES, parse_document
from sunkeep.devices.profiles.format import Profile
from sunkeep.errors import InputError, suggest

_BUILT_IN = Path(__file__).with_name("built_in")
_DEFAULTS = {"relay": "generic-relay", "charger": "generic-charger"}


def built_in_names() -> list[str]:
    return sorted(path.stem for path in _BUILT_IN.glob("*.yaml"))


def load_profile(path: Path) -> Profile:
    document, origin = parse_document(read_text(path, MAX_DOCUMENT_BYTES), str(path))
    try:
        return Profile.model_validate(document)
    except ValidationError as error:
        raise origin.explain(error) from None


@cache
def built_in(name: str) -> Profile:
    if name not in (names := built_in_names()):
        near = [known for known in names if name.lower() in known]
        raise InputError(f"there is no profile '{name}'. {suggest((*near, name)[0], names)}")
    return load_profile(_BUILT_IN / f"{name}.yaml")


def profile_of(device: Device) -> Profile:
    """A profile that has the device's role, or `InputError`."""
    if device.profile_file:
        profile = load_profile(device.profile_file)
    else:
        profile = built_in(device.profile or _DEFAULTS.get(device.role, "sunspec"))
    if device.role not in profile.roles:
        roles = ", ".join(profile.roles)
        raise InputError(f"'{profile.name}' has no role `{device.role}`. Choose from: {roles}.")
    return profile
