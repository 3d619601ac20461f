import pytest

import fgpcore
from fgpapp.studies.records import Role
from fgpapp.studies.store import Store


@pytest.fixture
def store(tmp_path):
    opened = Store(tmp_path / "data")
    yield opened
    opened.database.close()


@pytest.fixture
def roles(store):
    """The first lesson, as its facilitator, the authority, the farmers and a viewer see it."""
    facilitator = store.create(fgpcore.load("first-lesson"))
    others = [
        Role(kind="maker", maker="Water authority"),
        Role(kind="maker", maker="Farmers"),
        Role(kind="viewer"),
    ]
    return facilitator, *(store.open(facilitator.issue_link(role)) for role in others)
