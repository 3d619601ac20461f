"""Solves in background processes, which can be watched and cancelled."""
