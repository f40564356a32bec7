"""What Mathematica, Maple, Maxima and Fortran print, turned into our own spelling."""

import re
import unicodedata

from psp.text.fixed_form import join_continued_lines
from psp.text.source import Source

_VARIANTS = {"CurlyPi": "ϖ", "CurlyPhi": "φ", "Phi": "ϕ", "CurlyTheta": "ϑ", "Epsilon": "ϵ"}
_VARIANTS |= {"CurlyEpsilon": "ε", "Lambda": "λ", "CapitalLambda": "Λ", "Prime": "'"}
_VARIANTS |= {"Degree": "Degree", "ImaginaryI": "(1j)", "ScriptL": "ℓ"}
_CONSTANTS = {"%pi": "pi", "%i": "(1j)", "%e": "exp(1.0)", "Degree": "(pi/180)"}
_NAME = r"[^\W\d][\w']*"
# A text with none of these is left as it is, which is quick to see.
_SIGNS = "(*", "\\", ":", "$", "%", "Degree"
# Strings, our comments, and commands whose words are paths or ranges stay as they are.
_KEPT = (
    r""""(?:[^"\\\n]|\\.)*"|#[^\n]*"""
    r"|(?:^|(?<=;))[ \t]*(?:load|save|workspace|plot|help)[ \t]+[^=:\s][^\n;]*"
)
_PIECES = re.compile(
    rf"(?P<kept>{_KEPT})"
    r"|(?P<label>^[ \t]*(?:\(%[io][0-9]+\)|(?:Out|In)\[[0-9]+\]:?=))"
    rf"|(?P<assigned>(?:^|(?<=[;$])|(?<=[0-9]\) ))"
    rf"[ \t]*{_NAME}(?:\([\w', ]*\))?[ \t]*):=?(?![ \t]*$)"
    r"|(?P<end>(?<![-+*/^=(,])(?<![-+*/^=(,] )\$|:(?=[ \t]*$))"
    r"|(?P<constant>%(?:pi|i|e(?!\s*\^))|(?<![^\W\d])(?<!_)Degree)(?![\w'])"
    r"|(?P<power>%e\s*\^\s*)",
    re.MULTILINE,
)
_OPERAND = re.compile(r"-?\s*[\w.%']*")


def translate(source: Source) -> Source:
    """Return a text in our own spelling, with its lines in their places as far as may be."""
    source = join_continued_lines(source)
    if not any(sign in source.text for sign in _SIGNS):
        return source
    text = _drop_comments(source)
    text = re.sub(rf"(?m){_KEPT}|(\\\n[ \t]*)", lambda found: "" if found[1] else found[0], text)
    text = re.sub(rf"(?m){_KEPT}|\\\[(\w+)\]", _write_letter, text)
    while found := next((x for x in _PIECES.finditer(text) if x["power"]), None):
        end = _find_end_of_operand(text, found.end())
        text = f"{text[: found.start()]}exp({text[found.end() : end]}){text[end:]}"
    return source._replace(text=_PIECES.sub(_respell, text))


def _respell(found: re.Match[str]) -> str:
    if found["assigned"]:
        return f"{found['assigned']}=".ljust(len(found[0]))
    if found["constant"]:
        return _CONSTANTS[found[0]]
    return ";" if found["end"] else " " * len(found[0]) if found["label"] else found[0]


def _drop_comments(source: Source) -> str:
    """Return a text with blanks for Mathematica's comments, which may be nested."""
    text, pieces, depth, begin = source.text, [], 0, 0
    for mark in re.finditer(r'\(\*|\*\)|"[^"\n]*"|#[^\n]*?(?=\*\)|$)', text, re.MULTILINE):
        if mark[0] == "(*" and (depth := depth + 1) == 1:
            pieces.append(text[begin : (begin := mark.start())])
        elif mark[0] == "*)" and depth and not (depth := depth - 1):
            pieces.append(re.sub(".", " ", text[begin : (begin := mark.end())]))
    if depth:
        raise source.error("this comment is never closed", begin)
    return "".join(pieces) + text[begin:]


def _write_letter(found: re.Match[str]) -> str:
    """Return the character that Mathematica writes as \\[Omega] or \\[CapitalOmega]."""
    if not (name := found[1]) or name in _VARIANTS:
        return _VARIANTS.get(name, found[0])
    case, letter = ("CAPITAL", name[7:]) if name.startswith("Capital") else ("SMALL", name)
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {letter.upper()}")
    except KeyError:
        return found[0]


def _find_end_of_operand(text: str, begin: int) -> int:
    """Return where an exponent ends: a name, a number or parentheses, and perhaps its own power."""
    end, depth = _OPERAND.match(text, begin).end(), 0  # type: ignore[union-attr]
    while end < len(text) and (depth or text[end] == "("):
        depth, end = depth + (text[end] == "(") - (text[end] == ")"), end + 1
    return _find_end_of_operand(text, end + 1) if text.startswith("^", end) else end
