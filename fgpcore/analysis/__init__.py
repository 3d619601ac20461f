"""Questions about a plan: other methods, other settings, trade-offs, advice and risk."""
