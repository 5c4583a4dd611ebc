from sunkeep.v1 import types_pb2 as _types_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ForecastRequest(_message.Message):
    __slots__ = ("history", "start_s", "slots", "timezone", "load_method", "pv_method", "weather_pv_kw")
    HISTORY_FIELD_NUMBER: _ClassVar[int]
    START_S_FIELD_NUMBER: _ClassVar[int]
    SLOTS_FIELD_NUMBER: _ClassVar[int]
    TIMEZONE_FIELD_NUMBER: _ClassVar[int]
    LOAD_METHOD_FIELD_NUMBER: _ClassVar[int]
    PV_METHOD_FIELD_NUMBER: _ClassVar[int]
    WEATHER_PV_KW_FIELD_NUMBER: _ClassVar[int]
    history: _types_pb2.History
    start_s: int
    slots: int
    timezone: str
    load_method: str
    pv_method: str
    weather_pv_kw: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, history: _Optional[_Union[_types_pb2.History, _Mapping]] = ..., start_s: _Optional[int] = ..., slots: _Optional[int] = ..., timezone: _Optional[str] = ..., load_method: _Optional[str] = ..., pv_method: _Optional[str] = ..., weather_pv_kw: _Optional[_Iterable[float]] = ...) -> None: ...

class Samples(_message.Message):
    __slots__ = ("values",)
    VALUES_FIELD_NUMBER: _ClassVar[int]
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, values: _Optional[_Iterable[float]] = ...) -> None: ...

class ForecastResponse(_message.Message):
    __slots__ = ("load_kw", "pv_kw", "weights", "notes")
    LOAD_KW_FIELD_NUMBER: _ClassVar[int]
    PV_KW_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    load_kw: _containers.RepeatedCompositeFieldContainer[Samples]
    pv_kw: _containers.RepeatedCompositeFieldContainer[Samples]
    weights: _containers.RepeatedScalarFieldContainer[float]
    notes: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, load_kw: _Optional[_Iterable[_Union[Samples, _Mapping]]] = ..., pv_kw: _Optional[_Iterable[_Union[Samples, _Mapping]]] = ..., weights: _Optional[_Iterable[float]] = ..., notes: _Optional[_Iterable[str]] = ...) -> None: ...
