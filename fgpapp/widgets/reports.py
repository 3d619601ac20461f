"""Downloads of a study's plan and record."""

import streamlit as st

from fgpapp.reports.report import Report
from fgpapp.text.grids import plan_grids
from fgpapp.text.tables import plan_table
from fgpapp.widgets.drawing import download
from fgpapp.widgets.own_workbook import model_of
from fgpapp.widgets.visit import Visit
from fgpcore.formats.solver.write_back import with_plan
from fgpcore.formats.spreadsheets.csv_files import write_csv


def report_downloads(visit: Visit) -> None:
    def report() -> Report:
        made = visit.study.export().report()
        assert made is not None
        return made

    def plan() -> bytes:
        made = report()
        singles = plan_table(made.problem, {"Value": made.result.variables}, singles_only=True)
        grids = plan_grids(made.problem, made.result.variables) if made.result.has_plan else {}
        blocks = [singles] * (len(singles) > 1) + [[[title], *grid] for title, grid in grids.items()]
        return write_csv([row for block in blocks for row in ([], *block)][1:])

    def own_workbook() -> bytes:
        made, workbook = report(), visit.study.workbook()
        assert workbook is not None
        with model_of(workbook) as model:
            return with_plan(workbook.content, model, made.problem, made.result.variables)

    title, entry, name = visit.overview.title, visit.overview.round, visit.overview.workbook_name
    with st.container(horizontal=True, width="content"):
        if name and visit.role.is_facilitator and entry and entry.result.has_plan:
            suffix = ".xlsm" if name.lower().endswith(".xlsm") else ".xlsx"
            download("Your workbook, with this plan", own_workbook, title, f"-plan{suffix}")
        download("Plan (CSV)", plan, title, "-plan.csv")
        download("Report (HTML)", lambda: report().html(), title, "-report.html")
        download("Report (Excel)", lambda: report().workbook(), title, "-report.xlsx")
