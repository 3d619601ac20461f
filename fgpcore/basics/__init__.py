"""What every layer uses: errors, size limits, tolerances, and the spelling of names and numbers."""
