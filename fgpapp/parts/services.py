"""The one store and the one set of workers that all browsers share."""

import os

import streamlit as st

from fgpcore.studies.database import default_folder
from fgpcore.studies.desk import Desk
from fgpcore.studies.jobs import Workers
from fgpcore.studies.store import Store


@st.cache_resource(show_spinner=False)
def store() -> Store:
    # Only `fgp serve` on loopback, without --shared, sets this.
    return Store(default_folder(), may_list=os.environ.get("FGP_LIST_STUDIES") == "1")


@st.cache_resource(show_spinner=False)
def desk() -> Desk:
    return Desk(Workers())
