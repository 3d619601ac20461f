"""Downloads of a study's plan and record."""

import streamlit as st

from fgpapp.reports.report import Report
from fgpapp.text.tables import plan_table
from fgpapp.widgets.drawing import download
from fgpapp.widgets.visit import Visit
from fgpcore.formats.spreadsheets.csv_files import write_csv


def report_downloads(visit: Visit) -> None:
    def report() -> Report:
        made = visit.study.export().report()
        assert made is not None
        return made

    def plan() -> bytes:
        made = report()
        return write_csv(plan_table(made.problem, {"Value": made.result.variables}))

    title = visit.overview.title
    with st.container(horizontal=True, width="content"):
        download("Plan (CSV)", plan, title, "-plan.csv")
        download("Report (HTML)", lambda: report().html(), title, "-report.html")
        download("Report (Excel)", lambda: report().workbook(), title, "-report.xlsx")
