"""Why the plan is as it is."""

from __future__ import annotations

import streamlit as st

from fgpapp.studies.records import Round
from fgpapp.text.escape import markdown
from fgpapp.text.verdicts import who_gave_up_most
from fgpapp.text.wording import binding_text
from fgpapp.widgets.trial import Trial
from fgpapp.widgets.visit import Visit
from fgpcore.model import Problem


def why(visit: Visit, entry: Round, solved: Problem, trial: Trial) -> None:
    binding = "No shared constraint is binding."
    if names := binding_text(solved, entry.result, 6):
        binding = f"The plan is pressed against {names} (binding)."
    st.markdown(markdown(" ".join([*who_gave_up_most(solved, entry.result), binding])))
