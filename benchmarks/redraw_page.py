"""The peer for redrawing: a Streamlit page that only swaps between two sets of ready figures."""

import json
import os
from pathlib import Path

import plotly.graph_objects as go
import streamlit as st

import fgpapp


@st.cache_resource
def views(sample: str) -> list[tuple[list[go.Figure], str | None]]:
    stored = json.loads(Path(os.environ["FGP_DATA_DIR"], f"{sample}.json").read_text())
    return [
        ([go.Figure(each, _validate=False) for each in view["figures"]], view.get("grid")) for view in stored
    ]


st.set_page_config(layout="wide")
st.html(Path(fgpapp.__file__).with_name("style.css"))
st.title("Redraw")
figures, grid = views(st.query_params["sample"])[st.number_input("Turn", value=0) % 2]
columns = st.columns(2)
for at, figure in enumerate(figures):
    columns[at].plotly_chart(figure, key=str(at))
if grid:
    columns[1].html(grid)
