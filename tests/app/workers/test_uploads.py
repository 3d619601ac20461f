import openpyxl

from fgpapp.studies.archive import read_study_file
from fgpapp.studies.records import Workbook
from fgpapp.workers.uploads import read_upload
from tests.solver_books import WORKSHOP, add_model, saved, workshop

TABLES = {
    "Costs": [["Freight per ton"], [], [None, "Coast", "Hills"], ["North", 2, 5], ["South", 6, 1]],
    "Plants": [["Plant", "Capacity", "Wage"], ["North", 50, 9], ["South", 60, 8]],
    "Markets": [["Market", "Demand"], ["Coast", 30], ["Hills", 20], ["Total", 50]],
}


def tables_alone():
    book = openpyxl.Workbook()
    for name, rows in TABLES.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def test_labelled_tables_alone_become_a_draft():
    draft = read_upload(saved(tables_alone()), "a.xlsx").draft
    assert {name: list(own) for name, own in draft.members().items()} == {
        "plant": ["North", "South"],
        "market": ["Coast", "Hills"],
    }
    assert {title.name: title.sets for title in draft.data_titles()} == {
        "costs": ("plant", "market"),
        "capacity": ("plant",),
        "wage": ("plant",),
        "demand": ("market",),
    }


def test_several_models_are_offered():
    book = workshop({f"Dry!{cell}": value for cell, value in WORKSHOP.items()})
    add_model(book["Dry"])
    assert read_upload(saved(book), "a.xlsx").choices == ["Plan", "Dry"]
    assert read_upload(saved(book), "a.xlsx", "Dry").sheet == "Dry"


def test_the_workbook_goes_with_its_study(store):
    workbook = Workbook(name="a.xlsx", sheet="Plan", content=saved(workshop()))
    study = store.create(read_upload(workbook.content, workbook.name).problem, workbook)
    assert store.restore(read_study_file(study.export().to_bytes(), "a")).workbook() == workbook
