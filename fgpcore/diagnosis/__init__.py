"""Says why there is no plan, in the user's own names, and what would give one."""
