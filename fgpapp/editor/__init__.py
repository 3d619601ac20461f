"""The parts of the editor page."""
