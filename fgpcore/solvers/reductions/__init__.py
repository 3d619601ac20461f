"""Each rewrites a question or a model into an easier one, and maps the answer back."""
