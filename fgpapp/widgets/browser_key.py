"""A secret in a cookie, by which a class knows a browser again: a student's seat, or the teacher's board."""

from __future__ import annotations

import re
import secrets

import streamlit as st

_COOKIE = "fgp-browser"
_KEPT_DAYS = 180


def _stored() -> str:
    """Cookies are read when a tab connects, so a new one shows only after a reload."""
    text = st.context.cookies.get(_COOKIE)
    return text if isinstance(text, str) and re.fullmatch(r"[\w-]{32}", text) else ""


def browser_key() -> str:
    return str(st.session_state.setdefault("browser key", _stored() or secrets.token_urlsafe(24)))


def keep_browser_key() -> None:
    """Only the pages of a class call this, so nobody else gets a cookie."""
    if not _stored():
        cookie = f"{_COOKIE}={browser_key()}; max-age={_KEPT_DAYS * 86_400}; path=/; SameSite=Lax"
        script = f"document.cookie = '{cookie}' + (location.protocol === 'https:' ? '; Secure' : '')"
        with st.container(key="unseen"):
            st.html(
                f"<script>{script}; document.currentScript?.remove()</script>", unsafe_allow_javascript=True
            )
