"""The app's main figures and its report, for a notebook or a script."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import fgpcore
from fgpapp.figures.plan_figures import flow_figure, time_figure
from fgpapp.figures.region.figure import region_figure
from fgpapp.figures.region.geometry import has_curved_edges, shape_of
from fgpapp.figures.region.marks import Marks
from fgpapp.figures.result_figures import satisfaction_figure
from fgpapp.figures.whatif_figures import frontier_figure
from fgpapp.reports.report import Report
from fgpapp.studies.archive import read_study_file
from fgpapp.text.checked import baseline_name, compared_with
from fgpapp.text.grids import grid_of, is_ordered
from fgpcore.analysis import Checked, Side, frontier
from fgpcore.basics import InputError, Names, quote
from fgpcore.formats import write_whole
from fgpcore.model import Problem
from fgpcore.steps import Result

_KINDS = ("satisfaction", "region", "trade-off", "over time", "flows")


def figure(
    problem: Problem, result: Result | Mapping[str, float], kind: str = "satisfaction", *names: str
) -> Any:
    """Return one of the app's figures of a result, or of a plan such as `problem.plan`, in Plotly.

    `kind` is "satisfaction"; "region", with up to three variables; "trade-off", with two goals; or "over
    time" or "flows", with a family of variables. Without `names`, the first that fit are taken.

    >>> import fgpapp, fgpcore
    >>> problem = fgpcore.load("first-lesson")
    >>> region = fgpapp.figure(problem, fgpcore.solve(problem), "region", "wheat", "vegetables")
    >>> region.layout.xaxis.title.text
    'Wheat area (ha)'
    """
    import plotly.graph_objects as go

    kind = Names(_KINDS).require(kind, "kind of figure")
    if not isinstance(result, Result):
        result = fgpcore.evaluate(problem, result)
    if not result.variables:
        raise InputError(f"there is no plan to draw ({result.status})", "Its messages say why.")
    if kind == "satisfaction":
        drawn = satisfaction_figure(problem, result)
    elif kind == "region":
        axes = [Names(problem.variables).require(name, "variable") for name in names[:3]] or list(
            problem.variables
        )[:2]
        through = result.variables if has_curved_edges(problem) else None
        if through and len(axes) == 3:
            raise InputError("a region with curved edges is drawn on two axes only", "Name two variables.")
        shape = shape_of(problem, axes, through, [result.variables])[0]
        drawn = region_figure(
            problem, axes, shape, Marks(result=result), contours=len(problem.variables) <= 2
        )
    elif kind == "trade-off":
        goals = [Names(problem.goals).require(name, "goal") for name in names] or list(problem.goals)[:2]
        if len(set(goals)) != 2:
            raise InputError("a trade-off needs two goals", "Name two different ones.")
        sides = [Side(kind="goal", name=goal) for goal in goals]
        drawn = frontier_figure(problem, sides, list(frontier(problem, sides[0], sides[1])), result)
    else:
        drawn = _family_figure(problem, result, kind, names)
    return go.Figure(drawn).update_layout(template="plotly_white")


def _family_figure(problem: Problem, result: Result, kind: str, names: tuple[str, ...]) -> Any:
    families = problem.layout.variables.by_name
    for name in [Names(families).require(name, "family of variables") for name in names] or families:
        family = families[name]
        periods = [each for each in family.sets if is_ordered(problem, each)]
        places = [each for each in family.sets if each not in (*periods, *problem.sets.chances)]
        if kind == "flows" and len(places) > 1:
            return flow_figure(
                problem, grid_of(problem, family, result.variables, places[:1], places[1]), family.unit
            )
        if kind == "over time" and periods:
            down, across = (places[:1], periods[-1]) if places else (periods[-1:], None)
            return time_figure(grid_of(problem, family, result.variables, down, across), family.label or name)
    needed = "two sets of places" if kind == "flows" else "a set of periods"
    raise InputError(
        f"{quote(kind)} needs a family of variables over {needed}", "Choose another kind of figure."
    )


def report(
    source: Problem | str | os.PathLike[str],
    path: str | os.PathLike[str],
    result: Result | None = None,
    baseline: Result | None = None,
) -> None:
    """Write the report to an .html or an .xlsx file.

    `source` is a problem, which is solved unless its `result` is given; or an exported study, whose current
    round is reported with its history. `baseline` is a result to set it against, such as one of `evaluate`.

    >>> import fgpapp, fgpcore
    >>> problem = fgpcore.load("first-lesson")
    >>> last_year = fgpcore.evaluate(problem, {"wheat": 70, "vegetables": 10})
    >>> fgpapp.report(problem, "board.html", baseline=last_year)
    """
    if (suffix := Path(path).suffix.lower()) not in (".html", ".xlsx"):
        raise InputError("a report is an .html or an .xlsx file", "End its name in one of those.", str(path))
    if isinstance(result, Checked):
        raise InputError("a checked plan is no compromise to report", "Give it as the baseline.", "result")
    if isinstance(source, Problem):
        if source.plan is not None and result is None:
            raise InputError("a problem alone lacks its study's rounds", "Give the study's path.", "source")
        made = Report(source.title, source, result or fgpcore.solve(source))
    elif (of_study := _report_of_study(Path(source))) is None:
        raise InputError(
            "this study has no round yet", "Solve it in the app, and export it again.", str(source)
        )
    else:
        made = of_study
    if baseline:
        name = baseline_name("The given plan", baseline) if isinstance(baseline, Checked) else "Another plan"
        if (compared := compared_with(made.problem, name, baseline.variables)) is None:
            raise InputError("it lacks some of the problem's decisions", "Make it with evaluate.", "baseline")
        made = replace(made, baseline=compared)
    write_whole(Path(path), made.html() if suffix == ".html" else made.workbook())


def _report_of_study(file: Path) -> Report | None:
    if not file.is_file():
        raise InputError("there is no such file", "Give a problem, or an exported study.", str(file))
    return read_study_file(file.read_bytes(), file.name).report()
