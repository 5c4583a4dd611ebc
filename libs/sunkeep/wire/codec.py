"""The core's records to protobuf messages and back. Fields match by name."""

from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

import numpy as np
from google.protobuf.message import DecodeError, Message

from sunkeep.core.plan import SLOT
from sunkeep.errors import InputError

Record = TypeVar("Record")

_NUMBERS = {1: np.float64, 3: np.int64}  # FieldDescriptor.TYPE_DOUBLE and TYPE_INT64


def encode(record: Any, message_type: type[Message]) -> bytes:
    return message_type(**_as_fields(record)).SerializeToString()


def decode(data: bytes, message_type: type[Message], record_type: type[Record]) -> Record:
    try:
        message = message_type.FromString(data)
    except DecodeError:
        raise InputError(f"these bytes are not a {message_type.DESCRIPTOR.full_name}.") from None
    record: Record = _as_record(message, record_type)
    return record


def _as_fields(value: Any) -> Any:
    if hasattr(value, "_asdict"):
        return {name: _as_fields(field) for name, field in value._asdict().items()}
    if isinstance(value, tuple):
        return [_as_fields(item) for item in value]
    if not isinstance(value, np.ndarray):
        return value
    if value.dtype.names:
        return [dict(zip(value.dtype.names, row, strict=True)) for row in value.tolist()]
    return [{"values": row} for row in value.tolist()] if value.ndim == 2 else value.tolist()


@cache
def _field_types(record_type: type) -> dict[str, Any]:
    """Each field's record type, with `| None` and `tuple[..., ...]` taken off."""

    def inner(hint: Any) -> Any:
        if get_origin(hint) in (UnionType, tuple):
            return next(part for part in get_args(hint) if part is not NoneType)
        return hint

    return {name: inner(hint) for name, hint in get_type_hints(record_type).items()}


def _as_record(message: Any, record_type: Any) -> Any:
    fields = {}
    for name, field_type in _field_types(record_type).items():
        field, value = message.DESCRIPTOR.fields_by_name[name], getattr(message, name)
        if field.is_repeated:
            fields[name] = _as_sequence(value, field, field_type)
        elif not field.has_presence or message.HasField(name):
            fields[name] = _as_record(value, field_type) if field.message_type else value
        elif name not in record_type._field_defaults:
            raise InputError(f"{message.DESCRIPTOR.name}.{name} is not set. Set it.")
    return record_type(**fields)


def _as_sequence(items: Any, field: Any, item_type: Any) -> Any:
    if field.type in _NUMBERS:
        return np.array(items, _NUMBERS[field.type])
    if field.message_type is None:
        return tuple(items)
    if field.message_type.name == "Samples":
        return np.array([np.array(row.values) for row in items])
    if field.message_type.name == "PlanSlot":
        return np.array([tuple(getattr(s, name) for name in SLOT.names or ()) for s in items], SLOT)
    return tuple(_as_record(item, item_type) for item in items)
