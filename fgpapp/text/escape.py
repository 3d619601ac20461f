"""Keeps users' text as text, in each language that it is placed in."""

import html
import re

_MARKDOWN = re.compile(r"[!-/:-@\[-`{-~]")
_JOINER = "\u2060"
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "\n": " "}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)


def markdown(text: object) -> str:
    """Text that Markdown shows as it is, on one line."""
    # Links, emoji, icons and arrows are found after escapes are read, so an invisible joiner breaks them up.
    broken = re.sub(r"(:(?=\S)|@|www(?=\.)|[<>~-](?=[=>-]))", rf"\1{_JOINER}", " ".join(str(text).split()))
    return _MARKDOWN.sub(lambda match: f"\\{match[0]}", broken)


def spoken(text: object) -> str:
    """For a box's label: screen readers would read escapes aloud, so what could be markup is dropped."""
    return re.sub(r"(?i)[\[\]<>$:@`\\*~]|\b_+|_+\b|(?<=www)\.", " ", str(text))


def latex(text: object) -> str:
    """Text that LaTeX shows as it is."""
    return str(text).translate(_LATEX)


def label(text: object, most: int = 200) -> str:
    """For Plotly, which reads tags, and %{...} in templates."""
    shown = str(text) if len(str(text)) <= most else f"{str(text)[: most // 2]}…{str(text)[1 - most // 2 :]}"
    return html.escape(shown, quote=False).replace("%{", f"%{_JOINER}{{").replace("$", "&#36;")
