from sunkeep.v1 import types_pb2 as _types_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Cell(_message.Message):
    __slots__ = ("capacity_ah", "open_circuit_v", "series_ohm", "short_ohm", "short_farad", "long_ohm", "long_farad")
    CAPACITY_AH_FIELD_NUMBER: _ClassVar[int]
    OPEN_CIRCUIT_V_FIELD_NUMBER: _ClassVar[int]
    SERIES_OHM_FIELD_NUMBER: _ClassVar[int]
    SHORT_OHM_FIELD_NUMBER: _ClassVar[int]
    SHORT_FARAD_FIELD_NUMBER: _ClassVar[int]
    LONG_OHM_FIELD_NUMBER: _ClassVar[int]
    LONG_FARAD_FIELD_NUMBER: _ClassVar[int]
    capacity_ah: float
    open_circuit_v: _containers.RepeatedScalarFieldContainer[float]
    series_ohm: _containers.RepeatedScalarFieldContainer[float]
    short_ohm: _containers.RepeatedScalarFieldContainer[float]
    short_farad: _containers.RepeatedScalarFieldContainer[float]
    long_ohm: _containers.RepeatedScalarFieldContainer[float]
    long_farad: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, capacity_ah: _Optional[float] = ..., open_circuit_v: _Optional[_Iterable[float]] = ..., series_ohm: _Optional[_Iterable[float]] = ..., short_ohm: _Optional[_Iterable[float]] = ..., short_farad: _Optional[_Iterable[float]] = ..., long_ohm: _Optional[_Iterable[float]] = ..., long_farad: _Optional[_Iterable[float]] = ...) -> None: ...

class RefineRequest(_message.Message):
    __slots__ = ("problem", "load_kw", "pv_kw", "cell", "end_soc")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    LOAD_KW_FIELD_NUMBER: _ClassVar[int]
    PV_KW_FIELD_NUMBER: _ClassVar[int]
    CELL_FIELD_NUMBER: _ClassVar[int]
    END_SOC_FIELD_NUMBER: _ClassVar[int]
    problem: _types_pb2.Problem
    load_kw: _containers.RepeatedScalarFieldContainer[float]
    pv_kw: _containers.RepeatedScalarFieldContainer[float]
    cell: Cell
    end_soc: float
    def __init__(self, problem: _Optional[_Union[_types_pb2.Problem, _Mapping]] = ..., load_kw: _Optional[_Iterable[float]] = ..., pv_kw: _Optional[_Iterable[float]] = ..., cell: _Optional[_Union[Cell, _Mapping]] = ..., end_soc: _Optional[float] = ...) -> None: ...

class RefineResponse(_message.Message):
    __slots__ = ("battery_kw", "soc")
    BATTERY_KW_FIELD_NUMBER: _ClassVar[int]
    SOC_FIELD_NUMBER: _ClassVar[int]
    battery_kw: _containers.RepeatedScalarFieldContainer[float]
    soc: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, battery_kw: _Optional[_Iterable[float]] = ..., soc: _Optional[_Iterable[float]] = ...) -> None: ...

class TrackRequest(_message.Message):
    __slots__ = ("problem", "load_kw", "pv_kw", "cell", "reference_kw", "band", "short_v", "long_v")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    LOAD_KW_FIELD_NUMBER: _ClassVar[int]
    PV_KW_FIELD_NUMBER: _ClassVar[int]
    CELL_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_KW_FIELD_NUMBER: _ClassVar[int]
    BAND_FIELD_NUMBER: _ClassVar[int]
    SHORT_V_FIELD_NUMBER: _ClassVar[int]
    LONG_V_FIELD_NUMBER: _ClassVar[int]
    problem: _types_pb2.Problem
    load_kw: _containers.RepeatedScalarFieldContainer[float]
    pv_kw: _containers.RepeatedScalarFieldContainer[float]
    cell: Cell
    reference_kw: _containers.RepeatedScalarFieldContainer[float]
    band: float
    short_v: float
    long_v: float
    def __init__(self, problem: _Optional[_Union[_types_pb2.Problem, _Mapping]] = ..., load_kw: _Optional[_Iterable[float]] = ..., pv_kw: _Optional[_Iterable[float]] = ..., cell: _Optional[_Union[Cell, _Mapping]] = ..., reference_kw: _Optional[_Iterable[float]] = ..., band: _Optional[float] = ..., short_v: _Optional[float] = ..., long_v: _Optional[float] = ...) -> None: ...

class TrackResponse(_message.Message):
    __slots__ = ("battery_kw", "soc")
    BATTERY_KW_FIELD_NUMBER: _ClassVar[int]
    SOC_FIELD_NUMBER: _ClassVar[int]
    battery_kw: _containers.RepeatedScalarFieldContainer[float]
    soc: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, battery_kw: _Optional[_Iterable[float]] = ..., soc: _Optional[_Iterable[float]] = ...) -> None: ...
