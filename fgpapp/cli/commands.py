"""The commands. Exit codes: 0 a plan was found; 2 bad input; 3 no plan exists or none was found."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from fgpapp.cli import building, serving
from fgpapp.cli.options import (
    Aggregate,
    Alpha,
    AsJson,
    Data,
    File,
    Limits,
    Method,
    Reading,
    Scheduler,
    TimeLimit,
    option,
)
from fgpapp.cli.streams import (
    json_text,
    problem_from,
    route_printed,
    solver_output_diverted,
    study_from,
    tell,
    write_file,
)
from fgpapp.reports import terminal
from fgpapp.reports.report import Report
from fgpapp.text import tables
from fgpapp.text.sweeps import sweep_table
from fgpcore import __version__, analysis, methods
from fgpcore.analysis import Kind, executor_for, parse_axis, settings_of
from fgpcore.basics import InputError, Names, WorkersLost, quote
from fgpcore.formats import sample_paths, write_csv, write_problem
from fgpcore.new_data import evaluate, load
from fgpcore.steps import Result

BAD_INPUT, NO_PLAN = 2, 3
app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


_RANGE = "NAME=START:STOP:STEP"


@app.callback(invoke_without_command=True)
def _default(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Fuzzy goal programming for decision makers on several levels. With no command, runs the app."""
    if version:
        print(f"FGP Planner {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        serve()


@app.command()
def serve(
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="The first free one from 8501, unless given.")
    ] = None,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    shared: Annotated[bool, typer.Option("--shared", help="List no studies: visitors need a link.")] = False,
    data_dir: Annotated[Path | None, option("Where studies are saved.", "D")] = None,
    scheduler: Scheduler = None,
) -> None:
    """Run the app."""
    serving.serve(host, port, shared, data_dir, scheduler)


@app.command()
def samples() -> None:
    """List the bundled problems. A sample's name works wherever FILE does."""
    rows = [
        [name, p.title, len(p.levels), len(p.variables), len(p.goals)]
        for name, path in sample_paths().items()
        if (p := load(path))
    ]
    print(tables.as_text([["Name", "Title", "Levels", "Variables", "Goals"], *rows]))


@app.command()
def solve(
    file: File,
    data: Data = None,
    method: Method = None,
    alpha: Alpha = None,
    reading: Reading = None,
    aggregate: Aggregate = None,
    limits: Limits = None,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
    verbose: Annotated[bool, typer.Option("--verbose", help="Print each step's route and time.")] = False,
) -> None:
    """Solve a problem. Flags override the file's preferences."""
    problem = problem_from(
        file,
        data,
        not as_json,
        method=method,
        alpha=alpha,
        reading=reading,
        aggregate=aggregate,
        limits=limits,
        time_limit=time_limit,
    )
    with solver_output_diverted(), route_printed(verbose):
        result = methods.solve(problem)
    print(json_text(result.to_dict()) if as_json else terminal.result_text(problem, result))
    _finish([result])


@app.command()
def check(
    file: File,
    plan: Annotated[
        list[Path], option("A CSV file or a workbook with the plan. It may be repeated.", "PLAN")
    ],
    data: Data = None,
    alpha: Alpha = None,
    reading: Reading = None,
    limits: Limits = None,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Check your own plan: what it scores, what it breaks, and whether another is better for all."""
    problem = problem_from(
        file, data, not as_json, alpha=alpha, reading=reading, limits=limits, time_limit=time_limit
    )
    with solver_output_diverted():
        own = evaluate(problem, plan)
    print(json_text(own.to_dict()) if as_json else terminal.checked_text(problem, own))
    _finish([own])


@app.command()
def explain(
    file: File,
    data: Data = None,
    goal: Annotated[list[str] | None, option("Only for this goal. It may be repeated.", "G")] = None,
    method: Method = None,
    alpha: Alpha = None,
    reading: Reading = None,
    aggregate: Aggregate = None,
    limits: Limits = None,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Solve, and say what holds each goal back and what one more unit of that is worth."""
    problem = problem_from(
        file,
        data,
        not as_json,
        method=method,
        alpha=alpha,
        reading=reading,
        aggregate=aggregate,
        limits=limits,
        time_limit=time_limit,
    )
    goals = [Names(problem.goals).require(name, "goal") for name in goal or ()]
    with solver_output_diverted():
        result = methods.solve(problem)
        if as_json:
            text = json_text(
                analysis.explained(problem, analysis.with_payoff_table(problem, result), goals).to_dict()
            )
        else:
            text = terminal.explanation_text(problem, result, goals or list(problem.goals))
    print(text)
    _finish([result])


@app.command()
def frontier(
    file: File,
    between: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[FIRST SECOND]", help="Goals or decision makers; the first two, unless given."
        ),
    ] = None,
    data: Data = None,
    points: Annotated[int, typer.Option(min=2, max=201, help="How many to try.")] = 11,
    alpha: Alpha = None,
    reading: Reading = None,
    limits: Limits = None,
    time_limit: TimeLimit = None,
    csv: Annotated[Path | None, option("Also write every plan to this file.", "OUT.csv")] = None,
    as_json: AsJson = False,
) -> None:
    """List efficient plans from one side's best to the other's."""
    problem = problem_from(file, data, alpha=alpha, reading=reading, limits=limits, time_limit=time_limit)
    sides = analysis.sides_named(problem, between or ())
    with solver_output_diverted():
        found = list(analysis.frontier(analysis.for_frontier(problem), *sides, steps=points))
    if csv:
        write_file(
            csv, write_csv(tables.tidied(tables.frontier_table(problem, sides, found, with_plans=True)))
        )
    print(
        json_text([point.model_dump(mode="json") for point in found])
        if as_json
        else terminal.frontier_text(problem, sides, found)
    )


@app.command()
def compare(
    file: File,
    data: Data = None,
    alpha: Alpha = None,
    reading: Reading = None,
    limits: Limits = None,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Solve with every method that applies, on the same limits."""
    problem = problem_from(file, data, alpha=alpha, reading=reading, limits=limits, time_limit=time_limit)
    with solver_output_diverted():
        entries = list(analysis.compare(problem))
    if as_json:
        tell(f"{entry.method} does not apply: {entry.objection}." for entry in entries if entry.objection)
    print(
        json_text([entry.to_dict() for entry in entries if entry.result])
        if as_json
        else terminal.comparison_text(problem, entries)
    )
    _finish(entry.result for entry in entries if entry.result)


@app.command()
def sweep(
    file: File,
    data: Data = None,
    alpha: Annotated[
        str | None, option("Sweep α, such as 0:1:0.25; or one value, to hold it there.", "START:STOP:STEP")
    ] = None,
    parameter: Annotated[list[str] | None, option("Sweep a named parameter.", _RANGE)] = None,
    rhs: Annotated[list[str] | None, option("Sweep a constraint's right side.", _RANGE)] = None,
    tolerance: Annotated[
        list[str] | None, option("Sweep a variable's tolerance, on both sides.", _RANGE)
    ] = None,
    weight: Annotated[list[str] | None, option("Sweep a goal's weight.", _RANGE)] = None,
    table: Annotated[list[str] | None, option("Sweep a multiple of a whole table.", _RANGE)] = None,
    share: Annotated[list[str] | None, option("Sweep a tolerance, as a share of the value.", _RANGE)] = None,
    soft: Annotated[list[str] | None, option("Sweep how far a constraint may be broken.", _RANGE)] = None,
    target: Annotated[list[str] | None, option("Sweep a target's value.", _RANGE)] = None,
    fairness: Annotated[str | None, option("Sweep the blend from sum to max-min.", "START:STOP:STEP")] = None,
    method: Method = None,
    reading: Reading = None,
    aggregate: Aggregate = None,
    limits: Limits = None,
    time_limit: TimeLimit = None,
    scheduler: Scheduler = None,
    processes: Annotated[
        int | None,
        typer.Option(min=1, max=61, help="Local processes; one for each core, up to 8, unless given."),
    ] = None,
    csv: Annotated[Path | None, option("Also write the table to this file.", "OUT.csv")] = None,
    as_json: AsJson = False,
) -> None:
    """Solve across a range of one or two settings, both ends included."""
    held = alpha if alpha and ":" not in alpha else None
    problem = problem_from(
        file,
        data,
        method=method,
        alpha=held,
        reading=reading,
        aggregate=aggregate,
        limits=limits,
        time_limit=time_limit,
    )
    ranges: dict[Kind, list[str] | None] = {
        "alpha": [alpha] if alpha and not held else None,
        "parameter": parameter,
        "rhs": rhs,
        "tolerance": tolerance,
        "weight": weight,
        "table": table,
        "share": share,
        "soft": soft,
        "target": target,
        "fairness": [fairness] if fairness else None,
    }
    axes = [parse_axis(problem, kind, text) for kind, texts in ranges.items() for text in texts or ()]
    total, points, lost = len(settings_of(problem, axes)), [], None
    with solver_output_diverted(), executor_for(scheduler, processes) as executor:
        base = methods.solve(problem)
        try:
            for point in analysis.sweep(problem, axes, executor):
                points.append(point)
                if sys.stderr.isatty():
                    print(
                        f"\r{len(points)} of {total} solved",
                        end="\n" * (len(points) == total),
                        file=sys.stderr,
                    )
        except WorkersLost as error:
            lost = error
    points.sort(key=lambda point: point.index)
    baseline = base if base.goals else None
    if csv:
        write_file(csv, write_csv(tables.tidied(sweep_table(axes, points, baseline))))
    print(
        json_text([point.to_dict(axes, baseline) for point in points])
        if as_json
        else terminal.sweep_text(problem, axes, points, baseline)
    )
    if lost:
        print(f"Error: {lost} {len(points)} of {total} points were done, and are kept.", file=sys.stderr)
    _finish(point.result for point in points if not lost)


@app.command()
def convert(
    file: File,
    out: Annotated[Path, typer.Argument(metavar="OUT", help=".toml, .xlsx, .csv, .lp or .mps")],
    data: Data = None,
    alpha: Alpha = None,
    reading: Reading = None,
) -> None:
    """Convert between problem formats, by extension."""
    notes: list[str] = []
    write_file(out, write_problem(problem_from(file, data, alpha=alpha, reading=reading), out.suffix, notes))
    tell(notes)


@app.command()
def build(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Workbooks or CSV files of tables.")],
    output: Annotated[Path, option("A .toml, .xlsx or .csv file.", "OUT", "--output", "-o")],
    answer: Annotated[
        list[str] | None, option("An option's text or number. It may be repeated.", "ID=OPTION")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Make a problem from tables. While questions are open, it lists them and writes nothing."""
    if not building.build(files, output, answer or [], as_json):
        raise typer.Exit(BAD_INPUT)


@app.command()
def report(
    file: File,
    output: Annotated[Path, option("An .html or .xlsx file.", "OUT", "--output", "-o")],
    data: Data = None,
    method: Method = None,
    alpha: Alpha = None,
    reading: Reading = None,
    aggregate: Aggregate = None,
    limits: Limits = None,
    time_limit: TimeLimit = None,
) -> None:
    """Write a report on a problem, or on an exported study with its rounds."""
    kind = output.suffix.lower()
    if kind not in (".html", ".htm", ".xlsx"):
        raise InputError(f"a report cannot be written as {quote(kind or output.name)}", "Use .html or .xlsx.")
    flags = {
        "method": method,
        "alpha": alpha,
        "reading": reading,
        "aggregate": aggregate,
        "limits": limits,
        "time_limit": time_limit,
    }
    study = None if data or any(flags.values()) else study_from(file)
    with solver_output_diverted():
        made = study and study.report()
        if not made:
            problem = problem_from(file, data, True, **flags)
            made = Report(problem.title, problem, methods.solve(problem))
        write_file(output, made.workbook() if kind == ".xlsx" else made.html())
    tell(made.result.messages)
    _finish([made.result])


def _finish(results: Iterable[Result]) -> None:
    if not any(result.has_plan for result in results):
        raise typer.Exit(NO_PLAN)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write files and pipes in a code page, which lacks α and many people's names.
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
    try:
        app(prog_name="fgp")
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except Exception as error:
        if os.environ.get("FGP_DEBUG"):
            raise
        print(
            f"FGP Planner failed unexpectedly ({type(error).__name__}: {error}). Set FGP_DEBUG=1 for "
            "details.",
            file=sys.stderr,
        )
        sys.exit(NO_PLAN)
