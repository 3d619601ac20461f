"""The editor's sentences, and the table of what α does."""

import html
import re

import pytest

import fgpcore
from fgpapp.editor.sentences import sentences
from fgpapp.studies.drafts import Draft
from fgpapp.text.alpha_table import BROKEN, alpha_table, compared_alphas
from fgpapp.widgets.inputs import Measure, typed_number
from fgpcore.basics import InputError
from tests.support import AWKWARD, single, toml


def said(draft, table):
    return [html.unescape(re.sub(r"<.*?>", "", line)) for line in sentences(draft, table)]


def test_a_model_reads_as_sentences():
    draft = Draft.of(fgpcore.load("supply-network"))
    assert said(draft, "makers") == ["Head office is on level 1.", "Each plant is on level 2."]
    stock = "Each plant decides Stock (stock), for each plant and month, in t, at most 120."
    assert said(draft, "variables")[1] == stock
    assert "Head office wants Lost sales as low as possible: sum(demand) - sum(ship)." in said(draft, "goals")
    assert (
        said(draft, "constraints")[0] == "Plant capacity, for each plant and month: make is at most capacity."
    )
    lesson = Draft.of(fgpcore.load("first-lesson"))
    assert said(lesson, "parameters")[0] == "supply is about 290, between 240 and 360."


def test_sentences_keep_text_as_text_and_outlast_a_mistake():
    draft = Draft.of(toml(AWKWARD)).with_table("constraints", [{"formula": "x[a = <i>1</i>] <"}])
    lines = [
        line for table in ("makers", "variables", "goals", "constraints") for line in sentences(draft, table)
    ]
    assert set(re.findall(r"</?(\w+)", "".join(lines))) == {"b", "code"} and "<b>Boss" not in "".join(lines)
    assert said(draft, "constraints") == ["x[a = <i>1</i>] <."]


def test_the_table_shows_each_goal_and_decision_at_three_alphas():
    problem = single("2*x", "x <= tri(8, 10, 14)", "x >= 11", names="x")
    results = [fgpcore.solve(problem, alpha=alpha) for alpha in compared_alphas(0.25)]
    assert alpha_table(problem, results)[0] == [
        ["The compromise at", "α = 0", "α = 0.25", "α = 1"],
        ["g", "28", "26", "no plan"],
        ["x", "14", "13", "no plan"],
        [BROKEN, "1", "1", ""],
    ]


def test_a_shortened_number_is_refused_with_the_way_to_write_it():
    with pytest.raises(InputError, match="Write all its digits"):
        typed_number("£1.1m", "Need", measure=Measure("£", 1e6))
    assert typed_number("1.1m", "Need", measure=Measure("m", 2.0)) == 1.1
