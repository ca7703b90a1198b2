"""Turns Unicode text into LaTeX that prints the same text, for the tables of `text_table`.

LaTeX's special characters are escaped, so a user's text cannot run a command. Greek letters,
mathematical signs, subscripts and superscripts become commands that pdflatex knows without any
package. Letters of other scripts stay as they are, and need xelatex.
"""

import re
import unicodedata

# The letters that have a LaTeX command. The others look like Latin letters.
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
_IN_MATHS_MODE = {
    "∞": r"\infty",
    "ℓ": r"\ell",
    "≤": r"\leq",
    "≥": r"\geq",
    "≠": r"\neq",
    "≈": r"\approx",
    "∝": r"\propto",
    "∈": r"\in",
    "→": r"\to",
    "↑": r"\uparrow",
    "↓": r"\downarrow",
    "↦": r"\mapsto",
    "∓": r"\mp",
    "√": r"\surd",
    "∫": r"\int",
    "∑": r"\sum",
    "∂": r"\partial",
    "∇": r"\nabla",
    "−": "-",
    "′": "'",
    "″": "''",
}
_IN_TEXT_MODE = {
    **{character: "\\" + character for character in "&%$#_{}"},
    # At the start of a row, a bare [ or * would be read as an option of the \\ before it.
    **{character: "{" + character + "}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    "⁄": "/",  # the slash in the decomposition of a fraction such as ½
}
# A token is a run of subscripts, a run of superscripts, or one character. The character may be
# followed by U+0302, the combining circumflex that puts a hat on an estimate.
_TOKEN = re.compile(r"[₀-ₜ]+|[⁰-ⁿ¹²³]+|.\u0302?", flags=re.DOTALL)


def as_tex(text: str) -> str:
    r"""Return LaTeX source that prints the text.

    >>> print(as_tex("ψ₁₀ ≥ 5% of x⁻¹"))
    $\psi$${}_{10}$ $\geq$ 5\% of x${}^{-1}$
    """
    return _TOKEN.sub(lambda match: _token_as_tex(match[0]), text)


def _token_as_tex(token: str) -> str:
    character = token[0]
    # Unicode tags a character that is a variant of others: "₃" decomposes as "<sub> 0033". The
    # normal form NFKC replaces it by those plain characters.
    tag = unicodedata.decomposition(character).partition(" ")[0]
    if tag in ("<sub>", "<super>"):
        plain = unicodedata.normalize("NFKC", token).replace("−", "-")
        operator = "_" if tag == "<sub>" else "^"
        return "${}" + operator + "{" + plain + "}$"
    if tag == "<fraction>":
        return as_tex(unicodedata.normalize("NFKC", character))

    has_hat = len(token) > 1
    if maths := _in_maths_mode(character):
        return r"$\hat{" + maths + "}$" if has_hat else f"${maths}$"
    escaped = _IN_TEXT_MODE.get(character, character)
    return r"\^{" + escaped + "}" if has_hat else escaped


def _in_maths_mode(character: str) -> str | None:
    """Return the character's LaTeX for maths mode, or None if it belongs in text mode."""
    if character not in _GREEK:
        return _IN_MATHS_MODE.get(character)
    # Unicode's name is such as "GREEK SMALL LETTER PSI", and it spells lambda without the b.
    name = unicodedata.name(character).split()[-1].replace("LAMDA", "LAMBDA")
    return "\\" + (name.lower() if character.islower() else name.title())
