"""Places in source files."""

from __future__ import annotations

from dataclasses import dataclass, replace

Position = tuple[int, int]


@dataclass(frozen=True, slots=True, repr=False)
class Location:
    """A stretch of a file. Lines and columns count from one, and the end lies just past it."""

    _path: str
    _start: Position
    _end: Position

    def path(self) -> str:
        return self._path

    def start(self) -> Position:
        return self._start

    def end(self) -> Position:
        return self._end

    def clamp_left(self, other: Location) -> Location:
        """Without the part that comes before `other` starts."""
        return replace(self, _start=max(self._start, other._start))

    def modify_start(self, change: Position) -> Location:
        """With its start moved by a number of lines and a number of columns."""
        return replace(self, _start=(self._start[0] + change[0], self._start[1] + change[1]))

    def modify_end(self, change: Position) -> Location:
        """With its end moved by a number of lines and a number of columns."""
        return replace(self, _end=(self._end[0] + change[0], self._end[1] + change[1]))

    def __add__(self, other: Location) -> Location:
        """The least stretch that holds both."""
        self._check_same_file(other)
        return Location(self._path, min(self._start, other._start), max(self._end, other._end))

    def __sub__(self, other: Location) -> Location:
        """What comes before `other` or, if nothing does, what comes after it."""
        self._check_same_file(other)
        if other._end < self._start or self._end < other._start:
            return self
        if self._start < other._start:
            return replace(self, _end=other._start)
        return replace(self, _start=min(other._end, self._end))

    def _check_same_file(self, other: Location) -> None:
        if not isinstance(other, Location):
            raise TypeError(f"expected a Location, not {type(other).__name__}")
        if self._path != other._path:
            raise ValueError("the locations are in different files")

    def __str__(self) -> str:
        return f"{self._path}:{self._start[0]}:{self._start[1]}"

    def __repr__(self) -> str:
        return f"<Location {self}-{self._end[0]}:{self._end[1]}>"


def range_to_tokens(rng: Location, lines: list[str]) -> list[tuple[int, int, int]]:
    """The line, column and length of each line's share of a location, counting from zero."""
    (first, start), (last, end) = rng.start(), rng.end()
    shares = []
    for line in range(first, last + 1):
        left = start - 1 if line == first else 0
        right = end - 1 if line == last else len(lines[line - 1])
        shares.append((line - 1, left, right - left))
    return shares


def range_to_lines(rng: Location, lines: list[str]) -> list[str]:
    """The text at a location, line by line."""
    return [lines[line][at : at + size] if size else "" for line, at, size in range_to_tokens(rng, lines)]


def range_to_text(rng: Location, lines: list[str]) -> str:
    """The text at a location."""
    return "\n".join(range_to_lines(rng, lines))
