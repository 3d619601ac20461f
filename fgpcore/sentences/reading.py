"""What the tables mean: a sentence for each column, filled in from evidence or from the planner's answers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

from fgpcore.basics.errors import InputError, listing, quote
from fgpcore.basics.numbers import short
from fgpcore.formats.tables.found import Found, FoundTable
from fgpcore.sentences.curve_evidence import CurveEvidence
from fgpcore.sentences.curves import CurveChoice, possible_curves, with_places
from fgpcore.sentences.decisions import Decisions, numbers_in, root_of, spoken
from fgpcore.sentences.evidence import FOR_A_RULE, Evidence, Guess
from fgpcore.sentences.headings import LIMIT_MEANINGS, MONEY_MEANINGS, says
from fgpcore.sentences.likelihood import Ranked, ranked_decisions
from fgpcore.sentences.outcomes import Outcomes, in_one_outcome, possible_outcomes
from fgpcore.sentences.sentence import FACTOR, LIMITS, TERMS, UNUSED, DataColumns, Sentence

T = TypeVar("T")
_MOST_DECISIONS = 24
_ANSWERED = "your choice"


@dataclass
class Topic:
    """Something that must be settled. While nothing is `chosen`, it is a question."""

    id: str
    subject: str
    question: str
    options: list[str]  # the likeliest first
    chosen: str | None
    why: str = ""
    is_asked: bool = False  # the evidence did not settle it

    @property
    def leaving_out(self) -> str | None:
        """The option that leaves its column unused, if there is one."""
        return next((option for option in self.options if option.endswith(" is not used")), None)


class SentenceReading:
    """`answers` are options by their topics' ids. Those that are no longer offered are passed over."""

    def __init__(self, found: Found, answers: Mapping[str, str]) -> None:
        self.found, self.answers = found, answers
        self.topics: list[Topic] = []
        self.sentences: dict[str, Sentence] = {}
        self.rows: dict[tuple[str, str], Sentence] = {}  # by column and member, where one row differs
        self.ones: dict[str, str] = {}  # by set: the limit of one that its members have
        self.relays: list[str] = []  # the places that stand at both ends of a lane, and pass goods on
        self.zero_when_empty: set[str] = set()
        self.closed_when_empty: set[str] = set()
        self._awaited: set[str] = set()  # columns that an open question may yet explain
        self.unused: dict[str, str] = {}  # why, by label
        self.applies_rules = self.keeps_stock = False
        self.outcomes: list[Outcomes] = []
        self.waiting: set[str] = set()  # the decisions, and the columns of set-up costs, that wait for those
        self._leave_out()
        known = self._read_outcomes()
        ranked = ranked_decisions(known)[:_MOST_DECISIONS]
        if not ranked:
            for mistake in (own.mistake for each in found.rectangles for own in each.tables if own.mistake):
                raise mistake
            raise InputError("no table runs over a list of things", "Upload tables whose rows have names.")
        decisions = None
        if not any(topic.id.startswith("outcomes_") for topic in self.questions):
            decisions = self._read_decisions(known, ranked)
        self.decisions = decisions or ranked[0].decisions
        curves = self.decisions.curves
        self.found = with_places(found, curves)
        self.columns = DataColumns(with_places(known, curves), self.decisions)
        self.evidence = CurveEvidence(self.columns, curves) if curves else Evidence(self.columns)
        if not self.questions:
            self._read_relays()
            self._read_columns()
            self._read_the_rest()
            self._name_the_unlimited()
            self._read_waiting()

    @property
    def questions(self) -> list[Topic]:
        return [topic for topic in self.topics if topic.chosen is None]

    def settled(self) -> list[str]:
        """Return what is decided, and what each column that is used means."""
        chosen = {topic.id: topic.chosen or "" for topic in self.topics if topic.id != "rules"}
        decisions, others = chosen.pop("decisions", ""), chosen.values()
        told = [text for text in others if text and not text.endswith((" is not used", " another sentence"))]
        return [
            f"{text}." for text in (f"Decide: {decisions[:1].lower()}{decisions[1:]}", *told) if decisions
        ]

    def _settle(self, key: str, subject: str, question: str, options: Mapping[str, T], why: str) -> T | None:
        """With a `why`, the first option stands unless there is an answer."""
        answer, first = self.answers.get(key), next(iter(options))
        chosen = answer if answer in options else first if why else None
        reason = why if why and chosen == first else _ANSWERED if chosen else ""
        self.topics.append(Topic(key, subject, question, list(options), chosen, reason, not why))
        return None if chosen is None else options[chosen]

    def _read_decisions(self, known: Found, ranked: list[Ranked]) -> Decisions | None:
        """A curve comes first only where the tables show one, and nothing else explains them."""
        curves = [] if self.outcomes else list(possible_curves(known))
        options, why = [own.decisions for own in ranked], ranked[0].why
        fitting = [own for own in curves if own.fits_all]
        if fitting and not (why and self._uses_points(known, options[0], fitting)):
            options, why = [fitting[0].decisions, *options], fitting[0].why
        options += [own.decisions for own in curves]
        offered = {own.text: own for own in options}
        decisions = self._settle("decisions", "Decisions", "What is to be decided?", offered, why)
        if decisions and decisions.curves and "curve" in (*known.sets, *(own.name for own in known.tables)):
            raise InputError(
                "a list or a table is called “curve”, as the function is", "Give it another name."
            )
        return decisions

    def _uses_points(self, known: Found, decisions: Decisions, curves: list[CurveChoice]) -> bool:
        """Say whether these decisions find another use for what could be curves, by evidence or an answer."""
        evidence = Evidence(DataColumns(known, decisions))
        guesses = {table.name: evidence.guess(table) for table in evidence.tables}
        sure = {name: own.sentence for name, own in guesses.items() if own.sentence and own.is_sure}
        used = {*sure, *(name for sentence in sure.values() for name in sentence.factors)}
        for table in evidence.tables:
            sentences = evidence.columns.sentences(table) if table.name in self.answers else []
            for own in sentences:
                if evidence.columns.text(table, own) == self.answers[table.name]:
                    used |= {table.name, *own.factors}
        return any(used.issuperset(own.decisions.curves.heights) for own in curves if own.decisions.curves)

    def _read_outcomes(self) -> Found:
        """Return the tables as they are once every outcome is known."""
        known = self.found
        for name in self.found.sets:
            own = next((own for own in possible_outcomes(known) if own.set == name), None)
            if own is None or not any(table.sets for table in numbers_in(in_one_outcome(known, own))):
                continue
            if self._settle(f"outcomes_{name}", "Alternatives", own.question, own.options, own.why):
                self.outcomes.append(own)
                known = in_one_outcome(known, own)
        return known

    def _read_waiting(self) -> None:
        """Ask which decisions wait for the outcome. No table can show that."""
        if not self.outcomes:
            return
        unknown = spoken([own.set for own in self.outcomes])
        known = f"the {unknown} {'are' if self.outcomes[1:] else 'is'} known"
        subjects = {each.name: (each.label, each.side) for each in self.decisions.each if not each.parts}
        for name in (name for name, sentence in self.sentences.items() if sentence.kind == "once"):
            subjects[name] = (f"Paying {self.columns.label(name)}", "once")
        for name, (label, side) in subjects.items():
            if side == "stock":  # it follows from the others
                self.waiting.add(name)
                continue
            ways = [(f"{label}: decided before {known}", False), (f"{label}: decided once {known}", True)]
            options = dict(ways[::-1] if side in ("lane", "deliver") else ways)
            question = f"{label}: must this be decided now, or can it wait until {known}?"
            if self._settle(f"waits_{name}", label, question, options, ""):
                self.waiting.add(name)

    def _read_relays(self) -> None:
        lanes = [each for each in self.decisions.each if each.side == "lane"]
        if len(lanes) != 1 or len({root_of(self.found, name) for name in lanes[0].ends}) == 1:
            return
        origins, ends = map(self.found.members, lanes[0].ends)
        both = [name for name in set(ends).intersection(origins) if not name.isdecimal()]
        if both := sorted(both, key=origins.index):
            names = listing(both, 4)
            options = {
                f"{names}: only what arrives is sent on": both,
                f"{names}: sending is apart from receiving": [],
            }
            question = f"Goods go both to and from {names}. Is that a depot on the way?"
            self.relays = self._settle("relays", "Depots", question, options, "") or []

    def _read_columns(self) -> None:
        tables = self.columns.tables
        guesses = {name: self.evidence.guess(table) for name, table in tables.items()}
        options = {name: self._options(table, guesses[name]) for name, table in tables.items()}
        users: dict[str, str] = {}  # for a column that is a factor, the column whose sentence says so
        for name, guess in guesses.items():
            answered = options[name].get(self.answers.get(name, ""))
            for factor in (answered or guess.sentence or UNUSED).factors:
                if answered or guess.is_sure:
                    users[factor] = name
                else:
                    self._awaited.add(factor)
        for name, table in tables.items():
            if name not in users and (
                name not in self._awaited or guesses[name].is_sure or name in self.answers
            ):
                self._read_column(table, guesses[name], options[name])
        users |= {by: name for (name, _), sentence in self.rows.items() for by in sentence.factors}
        self.topics = [
            topic for topic in self.topics if topic.chosen or topic.id not in self._awaited - users.keys()
        ]
        for name, user in users.items():
            self.topics = [topic for topic in self.topics if topic.id != name]
            self.unused.pop(self.columns.label(name), None)
            self._read_factor(tables[name], guesses[name], options[name], user)
        order = {name: at for at, name in enumerate(tables)}
        self.topics.sort(key=lambda topic: order.get(topic.id.partition(":")[0], -1))

    def _options(self, table: FoundTable, guess: Guess) -> dict[str, Sentence]:
        first = [guess.sentence, guess.sentence._replace(times=1.0)] if guess.sentence else []
        others = self.columns.sentences(table)
        if guess.sentence is None:  # a grid is most often a cost, and a list a limit
            is_grid = len(table.sets) == max(len(other.sets) for other in self.columns.tables.values()) > 1
            others.sort(key=lambda own: bool(own.factors) or not self._is_usual(own, is_grid))
            meanings = set(map(self.evidence.meaning, self.evidence.tables))
            is_extra = not meanings.isdisjoint(MONEY_MEANINGS) and not meanings.isdisjoint(LIMIT_MEANINGS)
            first = [UNUSED] if is_extra else []
        return {self.columns.text(table, sentence): sentence for sentence in (*first, *others)}

    def _is_usual(self, sentence: Sentence, is_grid: bool) -> bool:
        if not sentence.decision:
            return False
        side = self.decisions[sentence.decision].side
        if is_grid:
            return sentence.kind in ("costs", "earns")
        return sentence.kind == ("least" if side == "deliver" else "most")

    def _read_factor(self, table: FoundTable, guess: Guess, options: dict[str, Sentence], user: str) -> None:
        """A cost that a budget limits may count against the gains as well."""
        if guess.sentence and guess.sentence.along and guess.sentence.kind in ("costs", "earns"):
            self._read_column(table, guess, options | {self.columns.text(table, FACTOR): FACTOR})
            return
        why, gains = f"{self.columns.label(user)} needs it", self.evidence.tables
        is_money = guess.sentence and self.evidence.meaning(table) in MONEY_MEANINGS
        gains = [other for other in gains if other is not table and not says("returns?", other.label)]
        is_net = any(self.evidence.meaning(other) in ("gain", "score") for other in gains)
        doubt = "It may count against the goal too." if is_money and not is_net else ""
        options = {self.columns.text(table, FACTOR): FACTOR} | options
        options = {text: sentence for text, sentence in options.items() if sentence != UNUSED}
        self._read_column(table, Guess(FACTOR, why, doubt), options)

    def _read_column(self, table: FoundTable, guess: Guess, options: dict[str, Sentence]) -> None:
        label = self.columns.label(table.name)
        whole = next(own for own in self.found.tables if own.name == table.name)  # with every outcome
        question = f"What does {label} mean? It holds {_some_numbers(whole)}. {guess.doubt}".strip()
        if list(options.values()) == [UNUSED]:
            question = (
                f"No sentence fits {label}, by {spoken(table.sets)}, with these decisions. Go on without it?"
            )
        sentence = self._settle(table.name, label, question, options, guess.why if guess.is_sure else "")
        self.sentences.pop(table.name, None)
        if sentence is None:
            return
        self.sentences[table.name] = sentence
        if sentence == UNUSED:
            self.unused[label] = self.topics[-1].why
        elif sentence.kind in LIMITS:
            self._read_unlisted(table, sentence)
            self._read_gaps(table, sentence)
        elif sentence.kind in (*TERMS, "once") and not sentence.along:
            self._read_missing_rates(table, sentence)

    def _read_unlisted(self, table: FoundTable, sentence: Sentence) -> None:
        """Ask what uses each limited resource that the grid has nothing on."""
        grid, decision = self.columns.tables.get(sentence.by), self.decisions[sentence.decision]
        outer = [name for name in self.columns.sets_of(table, decision) if name not in decision.sets]
        if len(outer) != 1 or sentence.span or (grid and outer[0] not in grid.sets):
            return
        listed = {key[grid.sets.index(outer[0])] for key in grid.cells} if grid else set()
        limited = dict.fromkeys(key[table.sets.index(outer[0])] for key in table.cells)
        rates = [own.name for own in self.evidence.tables if own.sets and self.columns.fits(own, decision)]
        for member in (member for member in limited if member not in listed):
            guess = self.evidence.guess_row(table, sentence, member)
            plain = sentence._replace(times=1.0, is_by_row=False, is_share=False)
            said = [guess.sentence, *(plain._replace(by=by) for by in ("", *rates))]
            said += [*(plain._replace(by=by, is_share=True) for by in rates if sentence.is_by_row), UNUSED]
            options = {self.columns.text(table, own, member): own for own in said if own}
            question = f"What does {table.label} of {member} limit? {guess.doubt}"
            why = guess.why if guess.is_sure else ""
            if row := self._settle(f"{table.name}:{member}", member, question, options, why):
                self.rows[table.name, member] = row
                self.unused |= {f"{table.label} of {member}": _ANSWERED} if row == UNUSED else {}
            elif guess.sentence:
                self._awaited.update(guess.sentence.factors)

    def _read_gaps(self, table: FoundTable, sentence: Sentence) -> None:
        """A source with no supply may have none, or no limit."""
        decision = self.decisions[sentence.decision]
        gaps = self.columns.gaps(table)
        is_vague = decision.side != "amount" or says("availab\\w+|supply|demand", table.label)
        others = (other for other in self.evidence.tables if self.evidence.meaning(other) in MONEY_MEANINGS)
        is_on_every_lane = any(other.cells.keys() <= table.cells.keys() for other in others if other.sets[1:])
        is_demand = sentence.kind == "least" or (sentence.kind == "exactly" and decision.side == "deliver")
        if not gaps or is_demand or not is_vague or is_on_every_lane:
            return
        if sentence.by or sentence.is_by_row:
            return
        listed = {member for key in table.cells for member in key}
        if self.relays and listed | set(self.relays) >= set(self.found.members(table.sets[0])):
            return
        ways = ("0", "no limit") if says("availab\\w+|supply|demand", table.label) else ("no limit", "0")
        options = {f"An empty cell of {table.label} means {words}": words == "0" for words in ways}
        is_relay = self.decisions.shape == "network" and decision.side != "lane"
        why = "Some places only pass goods on" if is_relay else ""
        if self._settle(f"{table.name}:empty", "Empty cells", _about_gaps(table, gaps), options, why):
            self.zero_when_empty.add(table.name)

    def _read_missing_rates(self, table: FoundTable, sentence: Sentence) -> None:
        """A thing with no cost may be free, or not to be had. A lane with none is no lane."""
        decision, gaps = self.decisions[sentence.decision], self.columns.gaps(table)
        if not gaps or (decision.ends and set(decision.ends) <= set(table.sets)):
            return
        options = {
            f"Nothing is {decision.done} where {table.label} is empty": self.closed_when_empty,
            f"An empty cell of {table.label} means 0": self.zero_when_empty,
        }
        chosen = self._settle(f"{table.name}:empty", "Empty cells", _about_gaps(table, gaps), options, "")
        if chosen is not None:
            chosen.add(table.name)

    def _read_the_rest(self) -> None:
        if self.decisions.kind == "binary":
            self._read_ones()
        stocks = {each.name for each in self.decisions.each if each.side == "stock"}
        if stocks and not any(sentence.decision in stocks for sentence in self.sentences.values()):
            options = {"Nothing is stored": False, "Stock may be kept, at no cost": True}
            why = "No column speaks of stock"
            self.keeps_stock = bool(self._settle("stock", "Stock", "May stock be kept?", options, why))
        if waiting := [label for label, why in self.unused.items() if why == FOR_A_RULE]:
            options = {"Further rules are left for later": False, "Further rules apply now": True}
            question = f"Should further rules, for {listing(waiting)}, apply from the start?"
            self.applies_rules = bool(self._settle("rules", "Further rules", question, options, ""))

    def _leave_out(self) -> None:
        """Name whatever is no column of numbers. A table with a mistake is left out only on request."""
        for table in (table for each in self.found.rectangles for table in each.tables):
            if table.mistake and not table.is_left_out:
                question = f"{table.label} cannot be read. {table.mistake} Go on without it?"
                self._settle(table.name, table.label, question, {f"{table.label} is not used": True}, "")
            if table.mistake or table.is_left_out or table.holds_labels:
                why = "it cannot be read" if table.mistake else "words, and no numbers"
                self.unused[table.label] = _ANSWERED if table.is_left_out else why
        if strays := [note for note in self.found.notes if "in no table" in note]:
            self.unused["Cells outside the tables"] = " ".join(strays).removesuffix(".")

    def _name_the_unlimited(self) -> None:
        """Name the parts of a grid that no limit speaks of, such as a nutrient with no least and no most."""
        tables = self.columns.tables
        for grid in (tables[name] for name, sentence in self.sentences.items() if sentence == FACTOR):
            limits = [tables[name] for name, sentence in self.sentences.items() if sentence.by == grid.name]
            for at, name in enumerate(grid.sets):
                if name in self.decisions.sets or not limits or any(name not in own.sets for own in limits):
                    continue
                limited = {key[own.sets.index(name)] for own in limits for key in own.cells}
                if free := [member for member in grid.labels[at] if member not in limited]:
                    self.unused[f"{listing(free)} in {grid.label}"] = "nothing limits it"

    def _read_ones(self) -> None:
        """Ask how many of a pairing each member takes, unless a column says so."""
        for name in self.decisions.each[0].ends:
            tables = (table for table in self.columns.tables.values() if table.sets == (name,))
            if any(self._may_limit(table) for table in tables):
                continue
            other = spoken([each for each in self.decisions.each[0].ends if each != name])
            ways = {
                "exactly": "exactly one",
                "most": "at most one",
                "least": "at least one",
                "": "any number",
            }
            if len(self.found.members(name)) > min(map(len, map(self.found.members, self.decisions.sets))):
                ways = {"most": ways["most"], **ways}
            if any(
                own.kind == "once" and self.columns.tables[t].sets == (name,)
                for t, own in self.sentences.items()
            ):
                ways = {"": "any number", **ways}
            options = {f"Each {spoken([name])} gets {words}": kind for kind, words in ways.items()}
            question = f"How many does each {spoken([name])} get, from the list {quote(other)}?"
            self.ones[name] = self._settle(f"each_{name}", f"Each {name}", question, options, "") or ""

    def _may_limit(self, table: FoundTable) -> bool:
        sentence = self.sentences.get(table.name)
        return sentence.kind in LIMITS if sentence else self.evidence.meaning(table) in LIMIT_MEANINGS


def _about_gaps(table: FoundTable, gaps: int) -> str:
    return f"{table.label} has {gaps:,} of {gaps + len(table.cells):,} cells empty. What does that mean?"


def _some_numbers(table: FoundTable) -> str:
    shown = [
        (short(value, 6) if isinstance(value, float) else value) + (f" for {' · '.join(key)}" if key else "")
        for key, value in list(table.cells.items())[:2]
    ]
    more = f", and {len(table.cells) - 2:,} more" if len(table.cells) > 2 else ""
    return ", ".join(shown) + more + (f", in {table.unit}" if table.unit else "")
