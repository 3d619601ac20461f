"""Plans that are saved under a name, beside the rounds."""

from __future__ import annotations

from fgpapp.studies.access import (
    Access,
    facilitator_only,
    participants,
)
from fgpapp.studies.records import (
    Edit,
    Scenario,
    now,
)
from fgpcore.basics import InputError, quote
from fgpcore.model import Problem, plain_text
from fgpcore.steps import Result


class Scenarios(Access):
    def scenarios(self) -> list[Scenario]:
        with self._open() as (rows, _):
            return rows.scenarios()

    def save_scenario(self, name: str, problem: Problem, result: Result) -> None:
        with self._open(participants, write=True) as (rows, role):
            name = plain_text(name, 80)
            if not name or any(scenario.name == name for scenario in rows.scenarios()):
                raise InputError(
                    f"a scenario is called {quote(name)} already" if name else "the scenario has no name",
                    "Give it a name of its own.",
                )
            rows.save_scenario(
                Scenario(
                    name=name,
                    model=rows.save_model(problem),
                    preferences=problem.preferences,
                    result=result,
                    author=role.name,
                    time=now(),
                )
            )

    def delete_scenario(self, name: str) -> None:
        with self._open(facilitator_only, write=True) as (rows, _):
            rows.delete_scenario(name)

    def restore_scenario(self, name: str) -> None:
        with self._open(facilitator_only, write=True) as (rows, role):
            state, scenario = rows.state(), next((s for s in rows.scenarios() if s.name == name), None)
            if scenario is None:
                raise InputError(f"there is no scenario {quote(name)}", "Reload the page.")
            edit = Edit(who=role.name, time=now(), text=f"took up the scenario {quote(name)}")
            rows.save_state(
                state, model=scenario.model, preferences=scenario.preferences, pending=[*state.pending, edit]
            )
