"""Counts what an LP file holds before it is read, so that one that is too large is refused at once."""

from __future__ import annotations

import re

import numpy as np

from fgpcore.basics import size_limits

_ROW_OF_SEVERAL = re.compile(r"[\w\])](?<![eE]) ?[-+] ?[\d.]*+ ?[^\W\d][^\n;<>=+-]*+[<>=]")  # its end
_UNLABELLED_WORD = re.compile(r"(?<![\w\[(,])[\d.]*+([^\W\d][^\s:;+*<>=^-]*+)(?! ?[:)])")
_MOST_KEYWORDS = 40


def screen(bare: str) -> None:
    """`bare` has no comments. Each count is one that the file cannot fall below."""
    signs = sum(bare.count(sign) - bare.count(f"e{sign}") - bare.count(f"E{sign}") for sign in "+-")
    comparisons = sum(map(bare.count, "<>="))  # beside each, one sign may be a number's own
    size_limits.check_count(signs - comparisons, size_limits.WRITTEN_TERMS, "terms")
    tokens = _count_tokens(bare)
    size_limits.check_count(tokens, 5 * size_limits.WRITTEN_TERMS, "words and signs")
    if tokens <= min(size_limits.CONSTRAINTS, size_limits.VARIABLES):
        return
    goals = size_limits.GOALS if "objectives" in bare[:1000].lower() else 1
    size_limits.check_count(bare.count(":") - goals, size_limits.CONSTRAINTS, "constraints")
    if comparisons > size_limits.CONSTRAINTS:
        size_limits.check_count(len(_ROW_OF_SEVERAL.findall(bare)), size_limits.CONSTRAINTS, "constraints")
    names = {name.rstrip(",") for name in _UNLABELLED_WORD.findall(bare)}
    if len(names) > size_limits.VARIABLES + _MOST_KEYWORDS:
        size_limits.check_count(len(names), size_limits.VARIABLES, "names of variables")


def _count_tokens(text: str) -> int:
    codes = np.frombuffer(text.encode(), np.uint8)
    is_word = (codes >= ord("A")) | ((codes >= ord(".")) & (codes <= ord("9")))
    words = np.count_nonzero(is_word[1:] & ~is_word[:-1])
    return int(words + np.count_nonzero(~is_word & (codes > ord(" "))))
