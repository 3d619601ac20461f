"""Changing settings, passing a plan on, recording rounds, and answering them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from fgpapp.studies.access import (
    Access,
    EditConflict,
    NoAccess,
    current_problem,
    facilitator_only,
    participants,
    read_overview,
    require_maker,
)
from fgpapp.studies.class_rows import place_in_class
from fgpapp.studies.overview import Overview, may_change, missing_parts, seen_from_above
from fgpapp.studies.records import (
    Baseline,
    Edit,
    Offer,
    Request,
    Round,
    Verdict,
    now,
)
from fgpcore.basics import InputError, listing, quote
from fgpcore.methods import require_method
from fgpcore.model import Change, Preferences, apply_changes, merged, owner_of, plain_text, value_at
from fgpcore.steps import Result

_MOST_LISTED_CHANGES = 6
_MOST_COMMENT = 2000  # characters
_MOST_WAITING = 200  # comments
_WENT_BACK = "went back to round"


class Negotiation(Access):
    def change(self, changes: Sequence[Change], seen: Mapping[tuple[str, ...], Any] | None = None) -> None:
        """`seen` holds the values that the caller was looking at; if one has moved on, nothing is saved."""
        with self._open(participants, write=True) as (rows, role):
            state, problem = current_problem(rows)
            for item in changes:
                saved = value_at(problem, item.path)
                if not may_change(role, problem, item.path):
                    owner = owner_of(problem, item.path) or "the facilitator"
                    raise NoAccess(
                        f"only {owner} may change {item.subject(problem)}", "Ask them to make the change."
                    )
                if seen and item.path in seen and saved not in (seen[item.path], item.value):
                    raise EditConflict(
                        f"someone else has just changed {item.subject(problem)}, so your change was not "
                        "saved",
                        "Look at the new value, and make yours again if it still applies.",
                    )
            real = [item for item in changes if item.value != value_at(problem, item.path)]
            changed = apply_changes(problem, real)
            if any(item.path == ("method",) for item in real):
                require_method(changed)
            texts = [item.describe(problem) for item in real]
            texts = texts if len(texts) <= _MOST_LISTED_CHANGES else [listing(texts, 4)]
            model = rows.save_model(changed) if any(item.edits_model for item in real) else state.model
            edits = [Edit(who=role.name, time=now(), text=text) for text in texts]
            offer = state.offer if missing_parts(state.offer, changed) else None
            rows.save_state(
                state,
                model=model,
                preferences=changed.preferences,
                pending=state.pending + edits,
                offer=offer,
            )

    def offer(
        self, changes: Sequence[Change], outcome: str = "", made: Mapping[tuple[str, ...], Any] | None = None
    ) -> None:
        """Ask the owners of these settings to make the changes. It replaces any offer but a wider one.

        `made` has the earlier values of the caller's own part, which is taken back if the offer fails.
        """
        with self._open(participants, write=True) as (rows, role):
            state, problem = current_problem(rows)
            apply_changes(problem, changes)  # refuses what does not fit
            shared = [item.subject(problem) for item in changes if owner_of(problem, item.path) is None]
            if shared and place_in_class(rows, self.token):  # a group has no facilitator to answer
                raise NoAccess(f"in a class, {listing(shared, 3)} is the same for all", "Ask the teacher.")
            offer, pending, undo = state.offer, state.pending, list(state.offer.undo if state.offer else ())
            for path, before in (made or {}).items():
                if may_change(role, problem, path):
                    undo.append(
                        (Change(path=path, value=value_at(problem, path)), Change(path=path, value=before))
                    )
            if offer is None or any(item not in offer.changes for item in changes):
                offer = Offer(by=role.name, changes=list(changes), outcome=plain_text(outcome, 1000))
                text = f"asked others for {listing((item.describe(problem) for item in changes), 4)}"
                pending = [*pending, Edit(who=role.name, time=now(), text=text)]
            if missing_parts(offer, problem):
                rows.save_state(state, offer=offer.model_copy(update={"undo": undo}), pending=pending)
            else:
                rows.save_state(state, offer=None)

    def end_offer(self) -> None:
        """Its author withdraws it, or someone whose part is missing declines. The other parts go back."""
        with self._open(participants, write=True) as (rows, role):
            state, problem = current_problem(rows)
            if state.offer is None:
                return
            is_author = role.name == state.offer.by
            if not is_author and not any(map(role.speaks_for, missing_parts(state.offer, problem))):
                raise NoAccess("this offer does not ask anything of you", "Leave it to those whom it names.")
            text, taken_back = (
                "withdrew the offer" if is_author else f"declined the offer of {state.offer.by}",
                [],
            )
            for made, back in reversed(state.offer.undo):
                with suppress(InputError):  # the problem has been edited since
                    if value_at(problem, made.path) == made.value != back.value:
                        problem, described = apply_changes(problem, [back]), back.describe(problem)
                        taken_back.append(described)
            text += f", which takes back {listing(taken_back, 4)}" if taken_back else ""
            edit = Edit(who=role.name, time=now(), text=text)
            rows.save_state(
                state, offer=None, preferences=problem.preferences, pending=[*state.pending, edit]
            )

    def note_made_up(self, bounds: Sequence[Change]) -> None:
        """So that a plan that rests on one of them can say so."""
        with self._open(facilitator_only, write=True) as (rows, _):
            state = rows.state()
            rows.save_state(state, made_up=merged(state.made_up, bounds))

    def set_baseline(self, baseline: Baseline | None) -> None:
        with self._open(facilitator_only, write=True) as (rows, role):
            state = rows.state()
            text = f"made {quote(baseline.name)} the baseline" if baseline else "stopped using the baseline"
            edit = Edit(who=role.name, time=now(), text=text)
            rows.save_state(state, baseline=baseline, pending=[*state.pending, edit])

    def propose_alpha(self, maker: str, alpha: float) -> None:
        with self._open(lambda role: role.speaks_for(maker), write=True) as (rows, _):
            state, problem = current_problem(rows)
            require_maker(problem, maker)
            rows.save_state(
                state, proposed_alpha=state.proposed_alpha | {maker: Preferences.read({"alpha": alpha}).alpha}
            )

    def pass_on(self, maker: str, seen: str | None = None) -> None:
        """The decision maker has finished with the plan proposed to them, which `seen` identifies."""
        with self._open(lambda role: role.speaks_for(maker), write=True) as (rows, role):
            state, problem = current_problem(rows)
            require_maker(problem, maker)
            now_above = seen_from_above(problem, maker)
            if seen not in (None, now_above):
                raise EditConflict(
                    "the proposal has just changed", "Look at the new proposal, and answer that one."
                )
            others = [name for name in state.passed_on_for if name != maker]
            rows.save_state(
                state,
                passed_on=state.passed_on | {maker: now_above},
                passed_on_for=others + [maker] * role.is_facilitator,
            )

    def request(self, goal: str, wanted: float) -> None:
        """Asks what it would take to satisfy one's own goal so far."""
        with self._open(participants, write=True) as (rows, role):
            state, problem = current_problem(rows)
            if goal not in problem.goals or not may_change(role, problem, ("goals", goal)):
                raise NoAccess(f"{quote(goal)} is not one of your goals", "Ask about one of your own.")
            rows.save_state(state, request=Request(goal=goal, wanted=wanted, round=state.round or 0))

    def comment(self, text: str) -> None:
        """Save it at once. It goes with the next round, whatever becomes of the solve that was asked for."""
        with self._open(participants, write=True) as (rows, role):
            state = rows.state()
            if len(state.comments) >= _MOST_WAITING:
                raise EditConflict("too many comments wait for a round", "Re-solve, and send yours again.")
            said = Edit(who=role.name, time=now(), text=plain_text(text, _MOST_COMMENT))
            rows.save_state(state, comments=[*state.comments, said])

    def record_round(self, started: Overview, result: Result) -> None:
        """`started` is how the study stood when the solve began; later edits wait for the next round.

        The same plan keeps its answers. With nothing new to record at all, there is no new round.
        Where solves overlap, the one that began later becomes the later round.
        """
        with self._open(participants, write=True) as (rows, role):
            (state, problem), before = current_problem(rows), started.state
            assert before.model is not None and started.problem is not None
            last = rows.round(state.round) if state.round else None
            edits = _still_pending(before.pending, state.pending)
            is_latest = problem.key == started.problem.key
            said = state.comments if is_latest else _still_pending(before.comments, state.comments)
            waiting = state.comments[len(said) :]
            if last and state.round != before.round:
                is_newer = edits or (
                    is_latest and problem.key != rows.problem(last.model, last.preferences).key
                )
                if not is_newer:  # the same settings, later ones, or a step back came first
                    rows.save_round(
                        last.model_copy(update={"comment": _joined(said, last.author, last.comment)})
                    )
                    rows.save_state(state, comments=waiting)
                    return
            is_same = last is not None and (last.has_plan_of(result) or last.result == result)
            is_news = edits or said or started.is_out_of_date
            if last and is_same and not is_news and last.result.status == result.status:
                return
            kept = [
                verdict.model_copy(update={"given_in": verdict.given_in or last.number})
                for verdict in (last.latest_verdicts.values() if last and is_same else ())
                if last and verdict.maker in result.decision_makers
            ]
            entry = Round(
                number=rows.next_round_number(),
                parent=state.round,
                model=before.model,
                preferences=before.preferences,
                result=result,
                author=role.name,
                time=now(),
                comment=_joined(said, role.name),
                edits=edits,
                verdicts=kept,
            )
            rows.save_round(entry)
            rows.save_state(state, round=entry.number, pending=state.pending[len(edits) :], comments=waiting)

    def judge(self, maker: str, number: int, accepted: bool, comment: str = "") -> None:
        with self._open(lambda role: role.speaks_for(maker), write=True) as (rows, role):
            entry = _on_the_table(read_overview(rows, role), number)
            require_maker(current_problem(rows)[1], maker)
            verdict = Verdict(
                maker=maker,
                accepted=accepted,
                by=role.name,
                time=now(),
                comment=plain_text(comment, _MOST_COMMENT),
            )
            rows.save_round(entry.model_copy(update={"verdicts": [*entry.verdicts, verdict]}))

    def say_need(self, number: int, goal: str, need: float | None) -> None:
        """Add to a rejection what its decision maker would need. It changes no setting."""
        with self._open(participants, write=True) as (rows, role):
            entry, problem = _on_the_table(read_overview(rows, role), number), current_problem(rows)[1]
            if goal not in problem.goals or not may_change(role, problem, ("goals", goal)):
                raise NoAccess(f"{quote(goal)} is not one of your goals", "Say what one of your own needs.")
            apply_changes(problem, [Change(path=("goals", goal, "need"), value=need)])  # refuses a misfit
            verdict = entry.latest_verdicts.get(problem.goals[goal].owner.name)
            if verdict is None or verdict.accepted:
                raise EditConflict("a need goes with a rejection", "Reject the plan first.")
            needs = {name: own for name, own in (verdict.needs | {goal: need}).items() if own is not None}
            said = verdict.model_copy(update={"needs": needs})
            verdicts = [said if own is verdict else own for own in entry.verdicts]
            rows.save_round(entry.model_copy(update={"verdicts": verdicts}))

    def go_back(self, number: int) -> None:
        """Later rounds are kept; the next re-solve branches from this one."""
        with self._open(facilitator_only, write=True) as (rows, role):
            entry, state = rows.round(number), rows.state()
            steps_back = [edit for edit in state.pending if edit.text.startswith(_WENT_BACK)]
            text = f"{_WENT_BACK} {number}" + ("" if state.round == number else f" from round {state.round}")
            if dropped := [edit.text for edit in state.pending if edit not in steps_back]:
                text += f", which drops: {'; '.join(dropped[:4])}" + (
                    f"; and {len(dropped) - 4} more" if dropped[4:] else ""
                )
            rows.save_state(
                state,
                model=entry.model,
                preferences=entry.preferences,
                round=number,
                pending=[*steps_back, Edit(who=role.name, time=now(), text=text)],
                offer=None,
            )


def _on_the_table(overview: Overview, number: int) -> Round:
    entry = overview.round
    if entry is None or entry.number != number or overview.is_out_of_date or not entry.result.has_plan:
        raise EditConflict(
            f"round {number} is no longer the plan on the table",
            "Look at the current plan, and answer that one.",
        )
    return entry


def _joined(comments: Sequence[Edit], author: str, earlier: str = "") -> str:
    """A round has one author, so another's comment carries their name."""
    signed = (own.text if own.who == author else f"{own.who}: {own.text}" for own in comments)
    return "\n".join(filter(None, [earlier, *signed]))


def _still_pending(then: list[Edit], now: list[Edit]) -> list[Edit]:
    """Those of the edits that a solve began with which no other round has taken since."""
    return next(then[taken:] for taken in range(len(then) + 1) if then[taken:] == now[: len(then) - taken])
