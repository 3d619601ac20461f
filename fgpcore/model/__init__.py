"""Problems as users write them, and their cut to crisp numbers."""
