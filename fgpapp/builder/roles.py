"""Step 2: the pattern, and which table plays which role in it."""

from __future__ import annotations

import streamlit as st

from fgpapp.builder.answers import Answers
from fgpcore.formats import Found
from fgpcore.patterns import Choices, Fit, Role, fits, guessed, patterns, tables_for

_NONE, _NUMBER = "", "#"


def show(answers: Answers) -> None:
    offered = {fit.pattern: fit for fit in fits(answers.found)}
    if not offered:
        st.info(
            "None of the patterns fits these tables. Check how they were read, or open them in the editor "
            "and write the formulas."
        )
        return
    choices = answers.choices or _choices(next(iter(offered.values())))
    left, right = st.columns([2, 3], gap="large")
    with left:
        name = st.radio(
            "What is to be decided?",
            list(offered),
            list(offered).index(choices.pattern),
            lambda name: patterns()[name].title,
            answers.key("pattern", *offered),
            captions=[patterns()[name].about for name in offered],
        )
        choices = choices if name == choices.pattern else _choices(offered[name])
        if (sets := _sets(answers, choices)) != choices.sets:
            choices = _choices(guessed(name, answers.found, sets))
    with right:
        roles = {key: _role(answers, choices, key, role) for key, role in patterns()[name].roles.items()}
    choices = Choices(name, choices.sets, {key: own for key, own in roles.items() if own != _NONE})
    if choices != answers.choices:
        answers.choose(choices)


def _choices(fit: Fit) -> Choices:
    return Choices(fit.pattern, fit.sets, dict(fit.roles))


def _sets(answers: Answers, choices: Choices) -> dict[str, str]:
    sets = {}
    for key, role in patterns()[choices.pattern].sets.items():
        names = [*answers.found.sets, *[_NONE] * role.is_optional]
        sets[key] = st.selectbox(
            role.question,
            names,
            names.index(choices.sets.get(key, _NONE)),
            lambda name: name or "None",
            answers.key("set of", choices.pattern, key, *names),
        )
    return {key: name for key, name in sets.items() if name}


def _role(answers: Answers, choices: Choices, key: str, role: Role) -> str | float:
    labels = _offered(answers.found, choices, role)
    if list(labels) == [_NONE]:
        return _NONE
    stated = choices.roles.get(key, _NONE if role.default is None else role.default)
    widget = answers.key("role", choices.pattern, key, *choices.sets.values(), *labels)
    with st.container(horizontal=True, vertical_alignment="bottom", key=f"role-{key}"):
        at = list(labels).index(stated if isinstance(stated, str) else _NUMBER)
        name = st.selectbox(role.question, list(labels), at, labels.__getitem__, widget)
        if name != _NUMBER:
            return name
        value = None if isinstance(stated, str) else float(stated)
        number = st.number_input("The number", value=value, format="%g", key=f"{widget}:number", width=150)
    return _NONE if number is None else number


def _offered(found: Found, choices: Choices, role: Role) -> dict[str, str]:
    labels = {_NONE: "Not given"} if role.default is None else {}
    labels |= {
        table.name: table.label + f" ({table.unit})" * bool(table.unit)
        for table in tables_for(role, found, choices.sets)
    }
    return labels | ({_NUMBER: "One number for all"} if role.takes_number else {})
