"""The peer for redrawing: a Streamlit page that only swaps between two sets of ready figures."""

import json
import os
from pathlib import Path

import plotly.graph_objects as go
import streamlit as st


@st.cache_resource
def figures(sample: str) -> list[list[go.Figure]]:
    stored = json.loads(Path(os.environ["FGP_DATA_DIR"], f"{sample}.json").read_text())
    return [[go.Figure(figure, _validate=False) for figure in pair] for pair in stored]


st.set_page_config(layout="wide")
st.title("Redraw")
turn = st.number_input("Turn", value=0)
for at, (column, figure) in enumerate(
    zip(st.columns(2), figures(st.query_params["sample"])[turn % 2], strict=False)
):
    column.plotly_chart(figure, key=str(at))
