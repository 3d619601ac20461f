import pytest

import fgpcore
from fgpcore.studies.records import Role
from fgpcore.studies.store import Store


@pytest.fixture
def store(tmp_path):
    opened = Store(tmp_path / "data")
    yield opened
    opened.database.close()


@pytest.fixture
def seats(store):
    """The first lesson, as its facilitator, the authority, the farmers and a viewer see it."""
    facilitator = store.create(fgpcore.load("first-lesson"))
    roles = [
        Role(kind="maker", maker="Water authority"),
        Role(kind="maker", maker="Farmers"),
        Role(kind="viewer"),
    ]
    return facilitator, *(store.seat(facilitator.issue_link(role)) for role in roles)
