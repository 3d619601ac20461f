"""Step 3: who decides what, what matters to whom, and which numbers are rough."""

from __future__ import annotations

from pathlib import PurePath

import streamlit as st

from fgpapp.builder.answers import Answers
from fgpapp.studies.uncertain import made_uncertain
from fgpapp.text.escape import spoken
from fgpapp.widgets.drawing import bullets
from fgpcore.basics import listing
from fgpcore.model import Problem, plain_text
from fgpcore.sentences import Level, SentenceModel

_MOST_LEVELS = 4
_WAYS = {"minimize": "Wants less of", "maximize": "Wants more of"}


def show(answers: Answers, model: SentenceModel) -> Problem:
    """Raises InputError while the answers make no problem."""
    typed = answers.typed
    typed.levels = [_still_offered(model, level) for level in typed.levels]
    count = st.segmented_control(
        "How many levels decide?",
        range(1, _MOST_LEVELS + 1),
        default=len(typed.levels) or 1,
        required=True,
        key=answers.key("levels", _version(model)),
    )
    if count != len(typed.levels):
        typed.levels = [model.preset_level(number, count) for number in range(1, count + 1)]
    typed.levels = [_level(answers, model, at, level) for at, level in enumerate(typed.levels)]
    rough = _rough_numbers(answers, model)
    problem = model.problem(plain_text(PurePath(answers.files[0].name).stem, 100), typed.levels)
    sentences = [*model.people(typed.levels), *model.in_words(problem)]
    if rough:
        problem = made_uncertain(problem, rough, typed.spread / 100)
        labels = listing(model.tables[name].label for name in typed.rough)
        sentences.append(f"{labels} may be up to {typed.spread:g}% lower or higher.")
    if unused := model.unused(problem):
        sentences.append(f"Not used: {listing(unused, len(unused))}.")
    st.subheader("Your model, in words")
    st.markdown(bullets(sentences))
    return problem


def _version(model: SentenceModel) -> int:
    """Boxes start afresh when what they offer changes."""
    return hash((*model.totals, *model.formulas.sets_of.items()))


def _still_offered(model: SentenceModel, level: Level) -> Level:
    parts = model.parts()
    wants = {key: way for key, way in level.wants.items() if key in model.totals}
    return Level(level.name, [part for part in level.decides if part in parts], wants, level.each)


def _level(answers: Answers, model: SentenceModel, at: int, level: Level) -> Level:
    key, parts = answers.key("level", _version(model), len(answers.typed.levels), at), model.parts()
    with st.container(border=True, key=f"party-{at + 1}", gap="xsmall"):
        naming, deciding, *wanting = st.columns([2, 3, 3, 3])
        name = naming.text_input(f"Level {at + 1}", level.name, 60, f"{key}:name", disabled=bool(level.each))
        chosen = Level(plain_text(name, 60))
        if at:
            chosen.decides = deciding.multiselect(
                "Decides",
                list(parts),
                level.decides,
                parts.__getitem__,
                f"{key}:decides",
                placeholder="Nothing",
            )
        else:
            deciding.text_input(
                "Decides", "All that no other level decides", disabled=True, key=f"{key}:rest"
            )
        for column, (way, label) in zip(wanting, _WAYS.items(), strict=True):
            totals = column.multiselect(
                label,
                list(model.totals),
                [total for total, own in level.wants.items() if own == way],
                lambda total: model.totals[total].label,
                f"{key}:{way}",
                placeholder="Choose totals",
            )
            chosen.wants |= dict.fromkeys(totals, way)
        if at and chosen.decides and (sets := model.shared_sets(chosen)):
            chosen.each = st.radio(
                "Who decides on this level",
                ["", *sets],
                ["", *sets].index(level.each) if level.each in sets else 0,
                lambda each: f"Each {spoken(each)}, for its own part" if each else "One decision maker",
                f"{key}:each:{sets}",
                horizontal=True,
                label_visibility="collapsed",
            )
    return chosen


def _rough_numbers(answers: Answers, model: SentenceModel) -> list[tuple[str, str]]:
    typed = answers.typed
    tables = {name: table for name, table in model.tables.items() if model.may_be_rough(name)}
    key = answers.key("rough", _version(model))
    with st.container(horizontal=True, vertical_alignment="bottom", key="rough"):
        typed.rough = st.multiselect(
            "Which numbers are only roughly known?",
            list(tables),
            [name for name in typed.rough if name in tables],
            lambda name: tables[name].label,
            key,
            placeholder="All are exact",
        )
        typed.spread = st.number_input("By ± %", 0.1, 100.0, typed.spread, 5.0, "%g", f"{key}:by", width=140)
    return [("table" if tables[name].sets else "parameter", name) for name in typed.rough]
