"""YAML read strictly, with the line of every key.

PyYAML's own loader reads ``1e-3`` as text and ``no`` as false, keeps the last of two equal keys, and expands aliases
without bound. So only its parser is used, and values are built here by YAML 1.2's core schema.
"""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from epitempo.errors import InputError, Key

MAX_BYTES = 4_000_000
MAX_EXPANDED = 2 * MAX_BYTES  # characters, once aliases are written out
MAX_DEPTH = 32

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_WHOLE = re.compile(r"[-+]?\d[\d_]{0,30}", re.ASCII)
_NUMBER = re.compile(r"[-+]?(\d[\d_]*(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_NOT_FINITE = re.compile(r"[-+]?\.(inf|nan)", re.IGNORECASE)
# In Windows-1252 an accent stands among plain letters. A run of them, or a piece of UTF-8, is some other encoding.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\xc2-\xc5][\x80-\xbf]")


def scalar(text: str) -> object:
    """What unquoted text stands for."""
    if _WHOLE.fullmatch(text):
        return int(text.replace("_", ""))
    if _NUMBER.fullmatch(text):
        return float(text.replace("_", ""))
    if _NOT_FINITE.fullmatch(text):
        return float(text.replace(".", ""))
    return _WORDS.get(text.lower(), text)


class Document:
    """The `data` of YAML text. `name` stands for it in messages."""

    def __init__(self, text: str, name: str) -> None:
        self.name = name
        self.lines: dict[Key, int] = {}
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._size = 0
        try:
            self.data = self._whole(yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
        except yaml.MarkedYAMLError as error:
            marks = [mark.line + 1 for mark in (error.problem_mark, error.context_mark) if mark]
            context = f" {error.context} from line {marks[-1]}" if error.context else ""
            shown = "".join(text.splitlines()[marks[0] - 1 : marks[0]])
            remedy = f"check the indentation (spaces, not tabs), brackets and quotes, near {shown[:60]!r}"
            raise self._refusal(marks[0], f"not YAML: {error.problem}{context}; {remedy}") from None
        except (yaml.YAMLError, UnicodeError):
            raise InputError(f"{name}: not a text file; give a study in YAML") from None

    @classmethod
    def read(cls, path: Path) -> "Document":
        try:
            if not path.is_file():
                raise InputError(f"{path}: {'not a' if path.exists() else 'no such'} file; give a YAML file's path")
            if path.stat().st_size > MAX_BYTES:
                raise InputError(f"{path}: over {MAX_BYTES:,} bytes; use ranges, or a file of scenarios")
            content = path.read_bytes()
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}; check the path and its permissions") from None
        wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        try:
            text = content.decode("utf-16" if wide else "utf-8-sig")
        except UnicodeError:
            if doubt := _NOT_WESTERN.search(content):
                line = content.count(b"\n", 0, doubt.start()) + 1
                raise InputError(f"{path}, line {line}: its encoding cannot be told; save it as UTF-8") from None
            text = content.decode("cp1252", "replace")
        return cls(text, str(path))

    def blame(self, error: InputError, key: Key | None = None) -> InputError:
        """`error`, prefixed with this file and the line of `key`, which is by default the error's own."""
        key = error.key if key is None else key
        line = next((self.lines[key[:n]] for n in range(len(key), 0, -1) if key[:n] in self.lines), 1)
        return self._refusal(line, str(error))

    def _refusal(self, line: int, problem: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {problem}")

    def _whole(self, events: Iterator[Any]) -> Any:
        next(events)
        if isinstance(next(events), yaml.StreamEndEvent):
            return None
        data = self._value(next(events), events, ())
        next(events)
        if not isinstance(event := next(events), yaml.StreamEndEvent):
            raise self._refusal(event.start_mark.line + 1, "a second document starts; give each its own file")
        return data

    def _value(self, event: Any, events: Iterator[Any], key: Key) -> Any:
        line, before = event.start_mark.line + 1, self._size
        self.lines.setdefault(key, line)
        if len(key) > MAX_DEPTH:
            raise self._refusal(line, f"nested more than {MAX_DEPTH} deep; flatten it")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._refusal(line, f"*{event.anchor} has no finished &{event.anchor} above it; define it first")
            value, size = self._anchors[event.anchor]
            self._size += size
            if self._size > MAX_EXPANDED:
                raise self._refusal(line, f"aliases expand to over {MAX_EXPANDED:,} characters; use fewer")
            return value
        if event.tag:
            raise self._refusal(line, f"the tag {event.tag} is not supported; remove it, or quote the text")
        self._size += 1
        if isinstance(event, yaml.ScalarEvent):
            self._size += len(event.value)
            value = event.value if event.style else scalar(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(item := next(events), yaml.SequenceEndEvent):
                value.append(self._value(item, events, (*key, len(value))))
        else:
            value = self._mapping(events, key)
        if event.anchor:
            self._anchors[event.anchor] = value, self._size - before
        return value

    def _mapping(self, events: Iterator[Any], key: Key) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        while not isinstance(event := next(events), yaml.MappingEndEvent):
            line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise self._refusal(line, "a key must be a plain name; write name: value")
            name = event.value
            if name in mapping:
                raise self._refusal(line, f"{name!r} is repeated from line {self.lines[*key, name]}; keep one")
            self.lines[*key, name] = line
            self._size += len(name)
            mapping[name] = self._value(next(events), events, (*key, name))
        merged = mapping.pop("<<", [])
        for parent in merged if isinstance(merged, list) else [merged]:
            if not isinstance(parent, dict):
                raise self._refusal(self.lines[*key, "<<"], "<< merges mappings only; give it an alias of one")
            mapping = parent | mapping
        return mapping
