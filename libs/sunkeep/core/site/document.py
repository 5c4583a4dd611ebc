"""YAML as plain data that remembers its lines.

Every scalar stays text until a model gives it a type, so `16:00` is never read as 960.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import yaml
from pydantic import ValidationError

from sunkeep.errors import InputError

MAX_DOCUMENT_BYTES = 256 * 1024
MAX_DEPTH = 16
MAX_VALUES = 50_000

Keys = tuple[str | int, ...]

_CURES = {
    "missing": "this key is required. Add it.",
    "float_parsing": "'{input}' is not a number. Write digits only, with a point for decimals.",
    "int_parsing": "'{input}' is not a whole number. Write digits only.",
    "bool_parsing": "'{input}' is not understood. Write true or false.",
    "model_type": "keys are expected here, each on its own indented line as 'key: value'.",
    "tuple_type": "a list is expected here. Write [a, b], or start each line with '- '.",
    "date_from_datetime_parsing": "'{input}' is not a date. Write it as 2024-03-31.",
}


class Origin(NamedTuple):
    """`set_keys` got their values from `--set`, so the file is not to blame for them."""

    source: str
    lines: dict[Keys, int]
    set_keys: tuple[Keys, ...] = ()

    def error(self, message: str, keys: Keys) -> InputError:
        if any(keys[: len(given)] == given for given in self.set_keys):
            return Origin("--set", {}).error(message, keys)
        parents = (keys[:length] for length in range(len(keys), -1, -1))
        line = next((self.lines[parent] for parent in parents if parent in self.lines), None)
        name = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in keys)
        return InputError(f"{name[1:]}: {message}" if name else message, self.source, line)

    def explain(self, failure: ValidationError) -> InputError:
        first = failure.errors()[0]
        if first["input"] is None:
            message = "this has no value. Give it one, or remove the line."
        elif first["type"] in _CURES:
            message = _CURES[first["type"]].format(input=str(first["input"])[:40])
        else:
            message = (
                first["msg"].removeprefix("Value error, ").replace("Input should", "this must")
            )
        keys = (*first["loc"], *first.get("ctx", {}).get("at", ()))
        return self.error(message if message.endswith((".", "?")) else f"{message}.", keys)


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


class _Builder:
    def __init__(self, events: Iterator[Any], source: str) -> None:
        self.events = events
        self.origin = Origin(source, {})
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.count = 0

    def refuse(self, message: str, event: Any) -> InputError:
        return InputError(message, self.origin.source, _line(event))

    def value(self, event: Any, keys: Keys) -> Any:
        if len(keys) > MAX_DEPTH:
            raise self.refuse(f"nested more than {MAX_DEPTH} deep. Check the brackets.", event)
        self.origin.lines.setdefault(keys, _line(event))
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event)
        count_before = self.count
        self.add(1, event)
        built: Any
        if isinstance(event, yaml.ScalarEvent):
            empty = event.style is None and event.value in ("", "~", "null")
            built = None if empty else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            built = [self.value(item, (*keys, n)) for n, item in enumerate(self.children())]
        else:
            built = self.mapping(keys)
        if event.anchor:
            self.anchors[event.anchor] = built, self.count - count_before
        return built

    def alias(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            raise self.refuse(f"*{event.anchor} has no &{event.anchor} before it. Add one.", event)
        built, size = self.anchors[event.anchor]
        self.add(size, event)
        return built

    def add(self, values: int, event: Any) -> None:
        self.count += values
        if self.count > MAX_VALUES:
            raise self.refuse(f"more than {MAX_VALUES} values, aliases included. Use fewer.", event)

    def children(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def mapping(self, keys: Keys) -> dict[str, Any]:
        built: dict[str, Any] = {}
        for event in self.children():
            if not isinstance(event, yaml.ScalarEvent):
                raise self.refuse("a key must be a plain word. Check the brackets.", event)
            inner = (*keys, event.value)
            if event.value in built:
                first = self.origin.lines[inner]
                raise self.refuse(f"'{event.value}' is also on line {first}. Keep one.", event)
            self.origin.lines[inner] = _line(event)
            built[event.value] = self.value(next(self.events), inner)
        inherited = built.pop("<<") if isinstance(built.get("<<"), dict) else {}
        return {**inherited, **built}


def parse_document(text: str, source: str) -> tuple[Any, Origin]:
    if len(text) > MAX_DOCUMENT_BYTES:
        raise InputError(f"larger than {MAX_DOCUMENT_BYTES // 1024} kB. Shorten it.", source)
    builder = _Builder(iter(yaml.parse(text)), source)
    nodes = (event for event in builder.events if isinstance(event, yaml.NodeEvent))
    try:
        first = next(nodes, None)
        document = None if first is None else builder.value(first, ())
        if second := next(nodes, None):
            raise builder.refuse("a second document starts here. Keep one in each file.", second)
    except yaml.MarkedYAMLError as error:
        mark: Any = error.problem_mark
        line = mark.line + 1 if mark else None
        cure = "Check the quotes and brackets, and indent with spaces."
        raise InputError(f"not valid YAML: {error.problem}. {cure}", source, line) from None
    except yaml.YAMLError:
        raise InputError("not a text file. Save it as UTF-8 text.", source) from None
    if document is None:
        raise InputError("the file is empty. Start from an example.", source)
    return document, builder.origin
