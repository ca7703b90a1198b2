"""Text for LaTeX, which stays text, and compiles under pdflatex with no package."""

import re
import unicodedata

_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
_COMMANDS = "infty ell leq geq neq approx propto in to mapsto mp surd int sum partial nabla"
_MATHS = {
    char: f"\\{name}" for char, name in zip("∞ℓ≤≥≠≈∝∈→↦∓√∫∑∂∇", _COMMANDS.split(), strict=True)
}
_MATHS |= {"−": "-", "′": "'", "″": "''"}
_TEXT = {char: f"\\{char}" for char in "&%$#_{}"} | {char: f"{{{char}}}" for char in "[]*"}
_TEXT |= {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "†": r"\dag{}",
    "⁄": "/",
}


def as_tex(text: str) -> str:
    r"""Letters of other scripts stay as they are, for xelatex.

    >>> print(as_tex("ψ₁₀ ≥ 5% of x⁻¹"))
    $\psi$${}_{10}$ $\geq$ 5\% of x${}^{-1}$
    """
    # The scripts of one symbol are set together: a run of subscripts, or of superscripts.
    return re.sub(r"[₀-ₜ]+|[⁰-ⁿ¹²³]+|.̂?", lambda found: _piece(found[0]), text, flags=re.DOTALL)


def _piece(text: str) -> str:
    char, kind = text[0], unicodedata.decomposition(text[0]).partition(" ")[0]
    if kind in ("<sub>", "<super>"):
        plain = unicodedata.normalize("NFKC", text).replace("−", "-")
        return "${}" + ("_" if kind == "<sub>" else "^") + f"{{{plain}}}$"
    if kind == "<fraction>":
        return as_tex(unicodedata.normalize("NFKC", char))
    if char in _GREEK:
        name = unicodedata.name(char).split()[-1].replace("LAMDA", "LAMBDA")
        maths = "\\" + (name.lower() if char.islower() else name.title())
    else:
        maths = _MATHS.get(char, "")
    if len(text) > 1:  # an estimate's hat
        return rf"$\hat{{{maths}}}$" if maths else rf"\^{{{_TEXT.get(char, char)}}}"
    return f"${maths}$" if maths else _TEXT.get(char, char)
