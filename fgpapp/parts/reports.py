"""Downloads of a study's plan and record."""

import streamlit as st

from fgpapp.parts.drawing import download
from fgpapp.parts.visit import Visit
from fgpcore.formats.csv_files import write_csv
from fgpcore.views.report import Report
from fgpcore.views.tables import plan_table


def report_downloads(here: Visit) -> None:
    def report() -> Report:
        made = here.seat.export().report()
        assert made is not None
        return made

    def plan() -> bytes:
        made = report()
        return write_csv(plan_table(made.problem, {"Value": made.result.variables}))

    title = here.standing.title
    with st.container(horizontal=True, width="content"):
        download("Plan (CSV)", plan, title, "-plan.csv")
        download("Report (HTML)", lambda: report().html(), title, "-report.html")
        download("Report (Excel)", lambda: report().workbook(), title, "-report.xlsx")
