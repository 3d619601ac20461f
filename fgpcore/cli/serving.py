"""Starts the app, with safe settings whatever the working folder holds."""

from __future__ import annotations

import ipaddress
import os
import runpy
import socket
import sys
from pathlib import Path

from fgpcore.formats.bundled import APP
from fgpcore.model.errors import InputError
from fgpcore.studies.database import Database, default_folder

DEFAULT_PORT = 8501
_PORTS_TO_TRY = 20


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def serve(host: str, port: int | None, shared: bool, data_dir: Path | None, scheduler: str | None) -> None:
    folder = (data_dir or default_folder()).resolve()
    try:
        Database(folder).close()
    except InputError as error:
        raise error.at(str(folder)) from None
    private = is_loopback(host) and not shared
    os.environ.update(
        FGP_DATA_DIR=str(folder), FGP_LIST_STUDIES="1" if private else "", FGP_SCHEDULER=scheduler or ""
    )
    has_screen = sys.platform != "linux" or "DISPLAY" in os.environ or "WAYLAND_DISPLAY" in os.environ
    options = {
        "server.address": host,
        "server.port": _free_port(host, port),
        "server.headless": not (private and has_screen and sys.stdout.isatty()),
        "browser.gatherUsageStats": False,
        "global.developmentMode": False,
    }
    if host in ("0.0.0.0", "::"):
        options["browser.serverAddress"] = (
            socket.gethostname()
        )  # or Streamlit asks the internet for its address
    flags = [f"--{name}={value}" for name, value in options.items()]
    if private:  # a web page must not reach the list of studies by pointing its own name at this machine
        flags += [f"--server.allowedHosts={name}" for name in dict.fromkeys([host, "localhost", "127.0.0.1"])]
    print(f"Studies are saved in {folder}", flush=True)
    sys.argv = ["streamlit", "run", str(APP), *flags]
    runpy.run_module("streamlit", run_name="__main__")


def _free_port(host: str, wanted: int | None) -> int:
    for port in [wanted] if wanted else range(DEFAULT_PORT, DEFAULT_PORT + _PORTS_TO_TRY):
        try:
            socket.create_server(
                (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
            ).close()
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno and error.errno > 0 else "the host is unknown"
        else:
            return port
    raise InputError(
        f"cannot listen on {host}, port {wanted or DEFAULT_PORT} ({reason})",
        "Choose another --port or --host.",
    )
