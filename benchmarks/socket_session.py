"""A session that sends what a browser sends, the page's timed looks included, and draws nothing."""

from __future__ import annotations

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect

_PATIENCE_SECONDS = 120


class SocketSession:
    def __init__(self, socket: Any, page: str, query: str) -> None:
        self.socket, self.page, self.query = socket, page, query
        self.widgets: dict[str, str] = {}  # their ids, by label
        self.typed: dict[str, str] = {}  # by id
        self.text = ""  # of the page, as far as it has been drawn
        self.on_drawn: Callable[[str], object] = lambda text: None
        self.timers: dict[str, asyncio.Task[None]] = {}
        self._pages: dict[str, str] = {}  # their hashes, by name
        self._drawn, self._is_running = asyncio.Event(), False

    async def listen(self) -> None:
        async for data in self.socket:
            reply = ForwardMsg.FromString(data)
            match reply.WhichOneof("type"):
                case "new_session" if not reply.metadata.run.fragment_ids:
                    self.text, self._is_running = "", True
                    while self.timers:
                        self.timers.popitem()[1].cancel()
                case "delta":
                    element = reply.delta.new_element
                    self.widgets |= {each.label: each.id for each in (element.text_input, element.button)}
                    self.text += element.markdown.body + element.toast.body + element.html.body
                case "page_info_changed":
                    self.query = reply.page_info_changed.query_string
                case "navigation":
                    self._pages = {
                        page.url_pathname: page.page_script_hash for page in reply.navigation.app_pages
                    }
                    on_show = reply.navigation.page_script_hash
                    self.page = next(name for name, own in self._pages.items() if own == on_show)
                case "auto_rerun" if reply.auto_rerun.fragment_id not in self.timers:
                    self.timers[reply.auto_rerun.fragment_id] = asyncio.create_task(
                        self._tick(reply.auto_rerun)
                    )
                case "script_finished" if reply.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
                    self._is_running = False
                    self.on_drawn(self.text)
                    self._drawn.set()

    async def _tick(self, timer: Any) -> None:
        while True:
            await asyncio.sleep(timer.interval)
            await self.send(fragment=timer.fragment_id)

    async def send(self, click: str = "", fragment: str = "") -> None:
        message = BackMsg()
        state = message.rerun_script
        state.query_string, state.page_name = self.query, self.page
        state.page_script_hash = self._pages.get(self.page, "")
        state.fragment_id, state.is_auto_rerun = fragment, bool(fragment)
        for widget, text in self.typed.items():
            if widget in self.widgets.values():
                state.widget_states.widgets.add(id=widget, string_value=text)
        if click:
            state.widget_states.widgets.add(id=self.widgets[click], trigger_value=True)
        await self.socket.send(message.SerializeToString())

    def type(self, label: str, text: object) -> None:
        self.typed[self.widgets[label]] = str(text)

    async def until(self, is_there: Callable[[], object]) -> None:
        """Waits for a whole page of which this holds."""
        async with asyncio.timeout(_PATIENCE_SECONDS):
            while self._is_running or not is_there():
                self._drawn.clear()
                await self._drawn.wait()

    async def propose(self, label: str, value: float) -> None:
        """Types into a box and clicks Re-solve. As in a browser, leaving the box sends a message too."""
        self.type(label, value)
        await self.send()
        await self.send("Re-solve")


@asynccontextmanager
async def socket_session(port: int, page: str, query: str) -> AsyncIterator[SocketSession]:
    address = f"ws://127.0.0.1:{port}/_stcore/stream"
    async with connect(address, subprotocols=["streamlit"], proxy=None, ping_interval=None) as socket:
        session = SocketSession(socket, page, query)
        listening = asyncio.create_task(session.listen())
        try:
            await session.send()
            await session.until(lambda: session.text)
            yield session
        finally:
            for task in (listening, *session.timers.values()):
                task.cancel()
