"""A level is preset to want more or less of a total only where the tables show which."""

import pytest

from tests.planners_books import csv, guessed_model


@pytest.mark.parametrize(("heading", "wants"), [("Health gain (QALY/t)", []), ("CO2 (kg/t)", ["minimize"])])
def test_a_direction_needs_evidence(heading, wants):
    text = f"Product,Profit (€/t),Max sales (t),{heading}\nA,5,10,3\nB,7,20,2\nC,4,15,6"
    model = guessed_model(csv("products.csv", text))
    assert model.preset_level(1, 2).wants == {"profit": "maximize"}
    assert list(model.preset_level(2, 2).wants.values()) == wants
