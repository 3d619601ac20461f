import os

import pytest
from playwright.sync_api import sync_playwright

from fgpapp.studies.store import Store
from tests.browser.driver import Server, Tab, chromium_path, launch


@pytest.fixture(scope="module")
def browser():
    if chromium_path() is None:
        notice = "no Chromium was found: install it, or name it in FGP_CHROMIUM"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(notice)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running
    assert "Traceback" not in running.log.read_text()


@pytest.fixture
def new_tab(browser):
    """Each is a separate browser context, and none may load anything from another host."""
    tabs = []
    yield lambda **options: tabs.append(Tab(browser, **options)) or tabs[-1]
    for tab in tabs:
        tab.context.close()
    assert [url for tab in tabs for url in tab.foreign_requests] == []


@pytest.fixture
def tab(new_tab):
    return new_tab()


@pytest.fixture
def studies(server):
    """The server's own data, to set a scene and to check what was really saved."""
    store = Store(server.folder)
    yield store
    store.database.close()
