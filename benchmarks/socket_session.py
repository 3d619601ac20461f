"""A session on the Compromise page that sends what a browser sends, and draws nothing."""

from __future__ import annotations

import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect


class SocketSession:
    def __init__(self, socket: Any, token: str) -> None:
        self.socket, self.token = socket, token
        self.widgets: dict[str, str] = {}

    async def rerun(self, tolerance: float | None = None, click: bool = False) -> str:
        """Waits for the whole page, and returns its text."""
        message, drawn = BackMsg(), ""
        state = message.rerun_script
        state.query_string, state.page_name = f"study={self.token}", "compromise"
        if tolerance is not None:
            state.widget_states.widgets.add(id=self.widgets["wheat may fall by"], string_value=str(tolerance))
        if click:
            state.widget_states.widgets.add(id=self.widgets["Re-solve"], trigger_value=True)
        await self.socket.send(message.SerializeToString())
        while True:
            reply = ForwardMsg.FromString(await self.socket.recv())
            element = reply.delta.new_element
            self.widgets |= {widget.label: widget.id for widget in (element.text_input, element.button)}
            drawn += element.markdown.body + element.toast.body
            if (
                reply.HasField("script_finished")
                and reply.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY
            ):
                return drawn

    async def resolve(self, tolerance: float, number: int) -> float | None:
        started = time.perf_counter()
        await self.rerun(tolerance)
        drawn = await self.rerun(tolerance, click=True)
        return time.perf_counter() - started if f"**Round {number}.**" in drawn else None


@asynccontextmanager
async def socket_session(port: int, token: str) -> AsyncIterator[SocketSession]:
    async with connect(
        f"ws://127.0.0.1:{port}/_stcore/stream", subprotocols=["streamlit"], proxy=None
    ) as socket:
        session = SocketSession(socket, token)
        for _ in range(20):  # the first round may outlast the first drawing
            if "**Round 1.**" in await session.rerun():
                break
        yield session
