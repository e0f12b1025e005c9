"""Reads one table of a chart file. Each error names the file, the key and what would be valid."""

from collections.abc import Collection, Iterator, Mapping
from difflib import get_close_matches
from typing import Any, NoReturn, TypeVar, cast
from unicodedata import category

from receiver.chart.source import Source
from receiver.errors import InputError

PROVENANCE = ("source", "related", "assumed", "note")
_REQUIRED: Any = object()
_Word = TypeVar("_Word", bound=str)


def fold(word: str) -> str:
    """The form in which names are compared: letter case and the kind of dash do not matter."""
    return word.strip().lower().replace("-", "_")


def offer(word: str, choices: Collection[str]) -> str:
    close = get_close_matches(fold(word), choices, n=1)
    return (f"did you mean {close[0]}? " if close else "") + f"Valid: {', '.join(choices) or 'none'}"


def _is_one_line(text: str) -> bool:
    """Whether it is printable. Any kind of space is allowed, since text pasted from a manual often has unusual ones."""
    return text.isprintable() or all(char.isprintable() or category(char) == "Zs" for char in text)


class TomlTable:
    """One TOML table. A getter with no default requires its key. `close` refuses the keys that no getter asked for."""

    def __init__(self, data: Mapping[str, Any], file: str, path: str = "") -> None:
        self.data = data
        self._file = file
        self._path = path
        self._known: dict[str, None] = {}
        self._children: list[TomlTable] = []

    def __contains__(self, key: str) -> bool:
        self._known[key] = None
        return key in self.data

    def fail(self, key: str, problem: str) -> NoReturn:
        raise InputError(f"{self._file}: {self._name(key)}: {problem}")

    def _name(self, key: str) -> str:
        shown = key if key.replace("_", "").isalnum() else f'"{key.encode("unicode_escape").decode()}"'
        return f"{self._path}.{shown}" if self._path else shown

    def _get(self, key: str, kind: type | tuple[type, ...], wanted: str, default: Any) -> Any:
        if key not in self:
            if default is _REQUIRED:
                stray = get_close_matches(key, [other for other in self.data if other not in self._known], n=1)
                self.fail(key, f"missing; give {wanted}" + (f" (is {stray[0]!r} a misspelling?)" if stray else ""))
            return default
        value = self.data[key]
        if not isinstance(value, kind) or (isinstance(value, bool) and kind is not bool):
            self.fail(key, f"{value!r} is not valid; give {wanted}")
        return value

    def text(self, key: str, default: str = _REQUIRED) -> str:
        value: str = self._get(key, str, "text in quotes", default)
        if not _is_one_line(value):
            self.fail(key, "give one line of printable text")
        return value

    def flag(self, key: str, *, default: bool = False) -> bool:
        return bool(self._get(key, bool, "true or false", default))

    def integer(self, key: str, low: int, high: int, default: int = _REQUIRED) -> int:
        wanted = f"a whole number from {low} to {high}"
        value: int = self._get(key, int, wanted, default)
        if key in self.data and not low <= value <= high:
            self.fail(key, f"{value} is not valid; give {wanted}")
        return value

    def number(self, key: str, low: float, high: float, default: float = _REQUIRED) -> float:
        wanted = f"a number from {low} to {high}"
        value: float = self._get(key, (int, float), wanted, default)
        if not low <= value <= high:
            self.fail(key, f"{value} is not valid; give {wanted}")
        return value

    def integers(self, key: str, low: int, high: int, count: int) -> tuple[int, ...]:
        """`count` numbers; a single number stands for all of them."""
        wanted = f"a whole number from {low} to {high}" + (f", or a list of {count}" if count > 1 else "")
        value = self._get(key, (int, list), wanted, _REQUIRED)
        values = value if isinstance(value, list) else [value] * count
        if len(values) != count or not all(type(item) is int and low <= item <= high for item in values):
            self.fail(key, f"{value!r} is not valid; give {wanted}")
        return tuple(values)

    def texts(self, key: str) -> tuple[str, ...]:
        value = self._get(key, (str, list), "a list of texts in quotes", [])
        values = value if isinstance(value, list) else [value]
        if not all(isinstance(item, str) and _is_one_line(item) for item in values):
            self.fail(key, f"{value!r} is not valid; give a list of texts in quotes")
        return tuple(values)

    def match(self, key: str, word: str, choices: Collection[_Word]) -> _Word:
        """The choice that `word`, found at `key`, means."""
        if word in choices:
            return cast(_Word, word)
        found = [choice for choice in choices if fold(choice) == fold(word)]
        if not found:
            self.fail(key, f"{word!r} is not valid; {offer(word, choices)}")
        return found[0]

    def choice(self, key: str, choices: Collection[_Word], default: _Word = _REQUIRED) -> _Word:
        if key not in self and default is _REQUIRED:
            self.fail(key, f"missing; give one of: {', '.join(choices)}")
        return self.match(key, self.text(key), choices) if key in self.data else default

    def choices(self, key: str, choices: Collection[_Word]) -> tuple[_Word, ...]:
        return tuple(self.match(key, word, choices) for word in self.texts(key))

    def hex(self, key: str, default: bytes = _REQUIRED) -> bytes:
        if key not in self and default is not _REQUIRED:
            return default
        return self.parse_hex(key, self.text(key))

    def parse_hex(self, key: str, text: str, size: int | None = None) -> bytes:
        """7-bit bytes, written at `key` or as that key."""
        try:
            data = bytes.fromhex(text)
        except ValueError:
            data = b""
        if not data or max(data) > 0x7F or size not in (None, len(data)):
            self.fail(key, f'{text!r} is not valid; give {size or "some"} hex bytes up to 7F, such as "01 2A"')
        return data

    def table(self, key: str) -> "TomlTable":
        child = TomlTable(self._get(key, dict, "a table, such as { key = value }", {}), self._file, self._name(key))
        self._children.append(child)
        return child

    def rows(self, key: str) -> Iterator[tuple[str, "TomlTable", "TomlTable"]]:
        """For a table of tables: each row's key, the row, and the table that holds them."""
        holder = self.table(key)
        for name in holder.data:
            yield name, holder.table(name), holder

    def numbered_keys(self) -> list[str]:
        """The keys that begin with a digit, in a table that has named keys too."""
        return [key for key in self.data if key[:1].isdecimal()]

    def source(self, default: Source | None = None) -> Source:
        """How well the row is known. A row that does not say cites `default`, or else its file's name."""
        page, related, assumed, note = (self.text(key, "") for key in PROVENANCE)
        if assumed:
            return Source(page or related, "assumed", assumed)
        if related:
            return Source(related, "related", note)
        if page:
            return Source(page, "manual", note)
        return default or Source(self._file.replace("\\", "/").rpartition("/")[2], "manual", note)

    def close(self) -> None:
        for key in self.data:
            if key not in self._known:
                self.fail(key, f"unknown key; {offer(key, self._known)}")
        for child in self._children:
            child.close()
