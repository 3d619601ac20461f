"""A rectangle of cells with its captions and its header."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from fgpcore.basics.errors import quote
from fgpcore.basics.periods import period_of
from fgpcore.basics.spelling import folded, keyword
from fgpcore.formats.spreadsheets.amounts import split_unit
from fgpcore.formats.spreadsheets.cells import is_blank, is_number_like, label_text, yes_or_no
from fgpcore.formats.spreadsheets.sheets import Area, Line, Sheet, Unreadable, Value
from fgpcore.formats.tables.known import Known, Named
from fgpcore.formats.tables.segments import Segment, is_row_of_headings, names_sets, segments
from fgpcore.formats.tables.words import (
    Title,
    is_measure,
    is_nameless,
    only_look_like_marks,
    role_of,
    says_total,
    without_unit,
)

_REMARKS = ("note", "notes", "comment", "comments", "remarks", "description", "source", "unit", "units")
NO_HEADER = Line(0, {})
_MOST_LABEL = 60  # characters; a longer text alone in its row is a remark
_YEARS = [str(year) for year in range(1990, 2061)]


@dataclass(eq=False)
class Rectangle:
    sheet: Sheet
    known: Known
    captions: list[Line]
    header: Line
    body: list[Line]
    titles: list[str] = field(default_factory=list)  # what may name it, the likeliest first
    stated: Title | None = None  # a title that names its sets
    keys: list[int] = field(default_factory=list)  # the columns of labels that tell its rows apart
    across: list[int] = field(default_factory=list)  # those whose headings are the members of one set
    _holds_numbers: dict[int, bool] = field(default_factory=dict)

    @cached_property
    def columns(self) -> list[int]:
        return sorted({at for line in (self.header, *self.body) for at in line.cells})

    @property
    def place(self) -> str:
        return self.sheet.place(self.header.number or self.body[0].number, self.columns[0])

    @property
    def corner(self) -> str:
        return self.heading(self.columns[0])

    @property
    def unit(self) -> str:
        texts = (text for text in (self.corner, *self.titles) if not self.known.title_with_sets(text))
        return next(filter(None, (without_unit(text)[1] for text in texts)), "")

    def heading(self, column: int) -> str:
        return label_text(self.header.cells.get(column))

    def unit_of(self, column: int) -> str:
        return without_unit(self.heading(column))[1]

    @cached_property
    def named(self) -> list[Named]:
        """The problem's tables that its titles name."""
        named = self.known.first_named(self.titles)
        if self.stated and (self.known.is_own_layout or not named):
            sets = tuple(self.known.set_named(name) or name for name in self.stated.sets)
            return [Named(named[0].name if named else self.stated.name, sets, self.stated.role)]
        return named

    @property
    def depths(self) -> set[int]:
        """How many sets those tables have."""
        return {len(named.sets) for named in self.named if named.sets}

    def named_by(self, column: int) -> list[Named]:
        """Return the problem's tables that a column's heading names."""
        heading = self.heading(column)
        is_label = self.known.is_member(heading) or period_of([heading])
        return [] if is_label else self.known.tables_named(heading)

    def is_quantity(self, column: int) -> bool:
        """Numbers on the left are labels, such as years, unless their heading says otherwise."""
        is_said = is_measure(self.heading(column)) or self.unit_of(column) or self.named_by(column)
        is_of_a_set = names_sets(self.heading(column), self.known)
        return bool(is_said) and self.holds_numbers(column) and not is_of_a_set

    @cached_property
    def values(self) -> list[int]:
        """The columns that hold a table's cells, once the keys are known."""
        others = [at for at in self.columns if at not in self.keys]
        if not self.header.cells:
            return others[:1] if self.stated and not others[1:] else list(filter(self.holds_numbers, others))
        return [at for at in others if at in self.header.cells and self._is_value(at)]

    def _is_value(self, column: int) -> bool:
        heading = self.heading(column)
        if self.known.is_member(heading) or self.named_by(column) or (self.known.tables and role_of(heading)):
            return True
        if self.known.is_own_layout:
            return keyword(heading) != "notes"
        is_placed = column > max(self.keys, default=-1) or not is_nameless(heading)  # unlike a row's number
        return is_placed and self.holds_numbers(column) and keyword(heading) not in _REMARKS

    @property
    def label_columns(self) -> list[int]:
        """The other columns of text, which may be mappings."""
        others = (at for at in self.header.cells if at not in self.keys and at not in self.values)
        of_text = (at for at in others if not self.holds_numbers(at))
        return [at for at in of_text if keyword(self.heading(at)) not in _REMARKS]

    def texts(self, column: int) -> list[str]:
        """Return what a column holds, each text once."""
        texts = (label_text(line.cells.get(column)) for line in self.body)
        return list({folded(text): text for text in texts if text}.values())

    def holds_numbers(self, column: int) -> bool:
        """Say whether most of a column's cells are amounts."""
        if column not in self._holds_numbers:
            values = [line.cells[column] for line in self.body if not is_blank(line.cells.get(column))]
            texts = [value for value in values if isinstance(value, str)]
            is_labels = only_look_like_marks(texts) or (len(texts) == len(values) and period_of(texts))
            self._holds_numbers[column] = 2 * sum(map(is_amount, values)) >= len(values) and not is_labels
        return self._holds_numbers[column]


def is_amount(value: Value) -> bool:
    """Say whether a cell stands for a number. An error counts, so that it is refused by its address."""
    if isinstance(value, Unreadable):
        return not value.label
    return is_number_like(value) or yes_or_no(value) is not None or bool(split_unit(value)[1])


def rectangles_in(areas: Sequence[Area], known: Known, notes: list[str]) -> list[Rectangle]:
    found: list[Rectangle] = []
    for area in areas:
        own = [each for part in segments(area.lines, known) for each in _headed(area.sheet, part, known)]
        if len(area.lines) == 2 and not own and not known.is_own_layout:  # one number, under its heading
            heading, number = area.lines
            if heading.cells.keys() == number.cells.keys() and all(map(is_amount, number.cells.values())):
                own = [Rectangle(area.sheet, known, [], heading, [number])]
        headed = [each for each in own if each.header.cells]
        for rectangle in own:
            _give_titles(rectangle, known, is_alone=(headed or own) == [rectangle])
        found += own
    for rectangle in found:
        _take_year_as_heading(rectangle, found, known, notes)
    return found


def _give_titles(rectangle: Rectangle, known: Known, is_alone: bool) -> None:
    sheet, corner = rectangle.sheet, rectangle.corner
    captions = [label_text(*line.cells.values()) for line in reversed(rectangle.captions)]
    stating = [text for text in (corner, *captions) if known.title_with_sets(text)][:1]
    if known.tables:
        titles = [*captions, sheet.name, sheet.stem]
    else:  # a sheet's name makes a shorter name than its caption
        titles = [sheet.name, *captions, sheet.stem] if is_alone else captions
    rectangle.stated = known.title_with_sets(stating[0]) if stating else None
    rectangle.titles = stating or [t for t in titles if not is_nameless(t) or known.tables_named(t)]


def _headed(sheet: Sheet, segment: Segment, known: Known) -> Iterator[Rectangle]:
    """Find the header. Single numbers that stand above or below a table come apart from it."""
    lines = [line for line in segment.lines if not _is_remark(line, segment.lines, known)]
    stated = [t for line in segment.captions if (t := known.title_with_sets(*line.cells.values()))]
    start = next((at for at in range(len(lines) - 1) if _is_header(lines, at, stated, known)), len(lines))
    above = lines[:start]
    captions = [line for line in segment.captions if not is_amount(*line.cells.values())]
    pairs = [line for line in above if len(line.cells) > 1]
    if start == len(lines):
        if pairs and (stated or all(map(_is_pair, pairs))):
            yield Rectangle(sheet, known, captions, NO_HEADER, lines)
        return
    if pairs and all(map(_is_pair, pairs)):
        yield Rectangle(sheet, known, [], NO_HEADER, pairs)
    header, *body = lines[start:]
    last = next((at for at in range(len(body) - 1, 0, -1) if body[at].number > body[at - 1].number + 1), 0)
    singles = body[last:] if last and all(_is_single(line, header, known) for line in body[last:]) else []
    for number, cells in above:  # a pivot table says Sum of Demand in its corner
        if len(cells) == 1 or "column labels" in map(keyword, cells.values()):
            captions.append(Line(number, {min(cells): cells[min(cells)]}))
    yield Rectangle(sheet, known, captions, header, body[: len(body) - len(singles)])
    if singles:
        yield Rectangle(sheet, known, [], NO_HEADER, singles)


def _is_pair(line: Line) -> bool:
    return len(line.cells) <= 3 and any(map(is_amount, line.cells.values()))


def _is_single(line: Line, header: Line, known: Known) -> bool:
    """Say whether a line below a table is a number of its own, such as a budget."""
    label, *values = line.cells.values()
    if known.is_own_layout or not isinstance(label, str) or len(values) != 1 or not is_amount(values[0]):
        return False
    if says_total(label) or known.is_member(label):
        return False
    is_named = any(named.sets == () for named in known.tables_named(label))
    return is_named or bool(without_unit(label)[1]) or (len(header.cells) > 2 and is_measure(label))


def _is_remark(line: Line, lines: Sequence[Line], known: Known) -> bool:
    text = label_text(*line.cells.values()) if len(line.cells) == 1 else ""
    if not text or known.is_member(text):
        return False
    is_last_and_apart = line is lines[-1] and len(lines) > 1 and line.number > lines[-2].number + 1
    is_marked = text.lower().startswith(("note:", "note ", "notes", "source:", "*"))
    return is_last_and_apart or is_marked or len(text) > _MOST_LABEL


def _is_header(lines: Sequence[Line], at: int, stated: Sequence[Title], known: Known) -> bool:
    line, below = lines[at], lines[at + 1]
    (column, first), *others = line.cells.items()
    if not others or _is_banner(line, below, known):
        return False
    if names_sets(first, known) or (at == 0 and column > min(below.cells)):
        return True
    labels = [folded(label_text(value)) for value in line.cells.values()]
    is_last_but_one = at + 2 == len(lines)
    if all(map(is_number_like, line.cells.values())) and not (is_last_but_one and others[1:]):
        return False  # week 1, with a demand of 2
    if is_last_but_one and any(own.issuperset(labels) for own in known.labels.values()):
        return True
    if known.is_member(labels[0]):
        return any(map(known.set_named, labels))
    is_one_row = is_last_but_one and (others[1:] or not is_number_like(others[-1][1]))
    if at == 0 and stated and (stated[-1].sets[1:] or is_one_row):
        return True
    is_members = others[1:] and any(own.issuperset(labels[1:]) for own in known.labels.values())
    return is_row_of_headings(line) or bool(is_members) or (at == 0 and _is_over_numbered(line))


def _is_over_numbered(line: Line) -> bool:
    """Say whether a line is a word and then a run of numbers, as weeks 50, 51, 52, 1 are."""
    first, *others = map(label_text, line.cells.values())
    others = [text for text in others if not says_total(text)]
    if len(others) < 3 or first.isdecimal() or not all(text.isdecimal() for text in others):
        return False
    steps = [int(later) - int(sooner) for sooner, later in pairwise(others)]
    return max(steps.count(1), steps.count(-1)) >= max(2, len(steps) - 1)


def _is_banner(line: Line, below: Line, known: Known) -> bool:
    """Say whether a row of words stands above the real header, as in a pivot table."""
    texts, lower = ([label_text(value) for value in each.cells.values()] for each in (line, below))
    if set(texts) <= set(_YEARS) and period_of(lower[1:]):
        return True
    if any(is_amount(value) or not isinstance(value, str) for value in line.cells.values()):
        return False
    is_set_below = known.set_named(lower[0]) and not known.set_named(texts[0])
    is_below = max(below.cells) > max(line.cells) or is_set_below
    return "column labels" in map(keyword, texts) or bool(is_below and is_row_of_headings(below))


def _take_year_as_heading(
    rectangle: Rectangle, every: Sequence[Rectangle], known: Known, notes: list[str]
) -> None:
    """Make `Customer, 2026` a header, unless Customer is a member or 2026 is like the numbers below."""
    first, *body = rectangle.body
    label, year = (label_text(first.cells[end(first.cells)]) for end in (min, max))
    if rectangle.header.cells or not body or year not in _YEARS:
        return
    others = [each for each in every if each is not rectangle]
    elsewhere = {folded(text) for each in others for text in each.texts(each.columns[0])}
    elsewhere |= {folded(each.heading(at)) for each in others for at in each.columns[1:]}
    elsewhere = elsewhere.union(*known.labels.values())
    below = [[label_text(value) for value in line.cells.values()] for line in body]
    if folded(label) in elsewhere or any(folded(texts[0]) in elsewhere for texts in below):
        is_heading = folded(label) not in elsewhere
    else:
        is_like_them = any(texts[-1].isdecimal() and 1000 <= int(texts[-1]) <= 4000 for texts in below)
        could_be_heading = year != "2000" and not is_measure(label)
        is_heading = could_be_heading and not is_like_them
        if could_be_heading and is_like_them:
            notes.append(
                f"{quote(label)} at {rectangle.place} was read as a member with the value {year}. If that "
                f"row is a heading, say what the numbers are, as in {quote(f'Demand {year}')}."
            )
    if is_heading:
        rectangle.header, rectangle.body = first, body
