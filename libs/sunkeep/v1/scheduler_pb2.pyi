from sunkeep.v1 import types_pb2 as _types_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ScheduleRequest(_message.Message):
    __slots__ = ("problem", "load_kw", "pv_kw", "jobs", "now_s")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    LOAD_KW_FIELD_NUMBER: _ClassVar[int]
    PV_KW_FIELD_NUMBER: _ClassVar[int]
    JOBS_FIELD_NUMBER: _ClassVar[int]
    NOW_S_FIELD_NUMBER: _ClassVar[int]
    problem: _types_pb2.Problem
    load_kw: _containers.RepeatedScalarFieldContainer[float]
    pv_kw: _containers.RepeatedScalarFieldContainer[float]
    jobs: _containers.RepeatedCompositeFieldContainer[_types_pb2.Job]
    now_s: int
    def __init__(self, problem: _Optional[_Union[_types_pb2.Problem, _Mapping]] = ..., load_kw: _Optional[_Iterable[float]] = ..., pv_kw: _Optional[_Iterable[float]] = ..., jobs: _Optional[_Iterable[_Union[_types_pb2.Job, _Mapping]]] = ..., now_s: _Optional[int] = ...) -> None: ...

class ScheduleResponse(_message.Message):
    __slots__ = ("jobs", "battery_kw", "soc", "cost")
    JOBS_FIELD_NUMBER: _ClassVar[int]
    BATTERY_KW_FIELD_NUMBER: _ClassVar[int]
    SOC_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    jobs: _containers.RepeatedCompositeFieldContainer[_types_pb2.Job]
    battery_kw: _containers.RepeatedScalarFieldContainer[float]
    soc: _containers.RepeatedScalarFieldContainer[float]
    cost: float
    def __init__(self, jobs: _Optional[_Iterable[_Union[_types_pb2.Job, _Mapping]]] = ..., battery_kw: _Optional[_Iterable[float]] = ..., soc: _Optional[_Iterable[float]] = ..., cost: _Optional[float] = ...) -> None: ...
