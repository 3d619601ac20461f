"""What other modelling languages write, and what to write here. Asked only once a formula is refused."""

import re

from fgpcore.basics.errors import InputError, quote

_NO_INDEX = (
    "A name runs over its own sets, with no index letters: write sum(cost*ship), sum(ship, over plant), or "
    "sum(ship, where distance < 100)."
)
_HINTS = {
    r"\b(?:sum|min|max) ?[({\[] ?\(?\w+(?:, ?\w+)*\)? (?:in|∈) \w+": _NO_INDEX,
    r"\bsum ?\( ?\(?\w+(?:, ?\w+)*\)?, ?(?!over\b|where\b)\w+ ?[(*]": _NO_INDEX,
    r"\bsum ?_? ?[{\[]": _NO_INDEX,
    r"\b(?:for ?all|for each)\b|∀": "For one row each, name the constraint with its sets, as in cap[plant].",
    r"\bfor \(?\w+(?:, ?\w+)*\)? in\b": _NO_INDEX,
    r"\w+\[[^\[\]]*\] ?\[[^\[\]]*\]": "Use one pair of brackets, as in ship[plant, market], or just ship.",
    r"\b(?:if|iif|then|else)\b": (
        "There is no if. To pick members, write sum(ship, where distance < 100), or give the constraint a "
        "condition (where). For “only if it is open”, write make <= capacity*open, with a binary open. For "
        "an excess, write max(0, make - limit)."
    ),
    r"\bln ?\(": "Write log(…), which is the natural logarithm.",
    r"\be ?(?:\^|\*\*)": "Write exp(…).",
    r"\bpow(?:er)? ?\(": "Write a power with ^, as in x^1.5.",
    r"\bsumproduct\b": "Write sum(price*make).",
    r"\b(?:sumifs?|countifs?)\b": "Write sum(make, where home = region).",
    r"\b(?:average|avg|mean|card|count|len) ?\(": (
        "Count members with sum(1, over plant). A mean is then sum(make) / sum(1, over plant)."
    ),
    r"\bsm(?:ax|in)\b": "Write max(make) or min(make), which run over sets as sum does.",
    r"\b(?:prev|next|ord) ?\(": "Write a lag in brackets, as in stock[month - 1].",
    r"\|[^|]+\|": "Write abs(…).",
    r"=[lge]=": "Write <=, >= or =.",
}

# What is no other language's way: each with its cause and its remedy.
_SLIPS = {
    r"\b(?:sin|cos|tan|round|floor|ceil|ceiling|int|mod) ?\(": (
        "is not available",
        "Work data out in a table first, or draw the function with curve(…). For a whole number, mark the "
        "variable as integer.",
    ),
    r"√": ("is not read", "Write sqrt(…)."),
    r"\b(?:sqrt|exp|log|log10)(?= +\w)": ("has no brackets", "Write it as in sqrt(x)."),
    r"\bcurve(?= ?\([^\[\]]*, ?\[)": (
        "cannot hold lists",
        "Put the points in two tables over one set, and name those, as in curve(water, depth, tonnes).",
    ),
}


def syntax_hint(text: str, own_names: set[str]) -> InputError | None:
    """Return an error that says what to write, if a hint fits. `own_names`, in lower case, get none."""
    hints = {pattern: ("is another language's way", remedy) for pattern, remedy in _HINTS.items()}
    for pattern, (cause, remedy) in (hints | _SLIPS).items():
        found = re.search(pattern, text[:2000], re.IGNORECASE)
        if found and (written := found[0].rstrip(" (*")).lower() not in own_names:
            return InputError(f"{quote(written)} {cause}", remedy)
    return None
