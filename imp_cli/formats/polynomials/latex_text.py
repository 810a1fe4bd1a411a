"""Users' names and text in LaTeX that pdflatex takes with amsmath alone."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

_GREEK_NAMES = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma "
    "sigma tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_GREEK = dict(zip("αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK_NAMES.split()))
_SIGN_NAMES = "oplus neg vee wedge neq leq geq equiv in notin to leftrightarrow cdot times"
_SIGNS = dict(zip("⊕¬∨∧≠≤≥≡∈∉→↔·×", _SIGN_NAMES.split()))
# The accented letters that the default fonts have.
_LATIN = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿ"
_LONGEST_NAME = 24
_LONGEST_WORD = 20


class Symbol(NamedTuple):
    """`original` is set where the symbol stands in for a name that cannot be set."""

    latex: str
    width: float
    original: str = ""


class Symbols:
    """The symbol of each variable, made when it is first used."""

    def __init__(self, variables: Sequence[str]) -> None:
        self._variables = variables
        # x1 and x_1 would look alike.
        self._splits_index = len(set(map(_stem_and_index, variables))) == len(variables)
        self.are_letters = self._splits_index and all(
            re.fullmatch("[A-Za-z]", _stem_and_index(name)[0]) for name in variables
        )
        self._made: dict[int, Symbol] = {}

    def __getitem__(self, variable: int) -> Symbol:
        if variable not in self._made:
            name = self._variables[variable]
            stand_in = Symbol(f"v_{{({variable + 1})}}", 12 + 4 * len(str(variable + 1)), name)
            self._made[variable] = self._symbol(name) or stand_in
        return self._made[variable]

    def legend(self) -> str:
        stand_ins = (symbol for _, symbol in sorted(self._made.items()) if symbol.original)
        return "".join(f"% {symbol.latex} is {symbol.original}\n" for symbol in stand_ins)

    def _symbol(self, name: str) -> Symbol | None:
        stem, index = _stem_and_index(name) if self._splits_index else (name, "")
        if len(name) > _LONGEST_NAME or not all(
            c.isascii() or c in _LATIN or c in _GREEK for c in stem
        ):
            return None
        width = sum(10 if c in "mw" or c.isupper() else 6 for c in stem) + 4.2 * len(index)
        if stem in _GREEK:
            stem = f"\\{_GREEK[stem]}"
        elif not re.fullmatch("[A-Za-z]", stem):
            escaped = "".join(f"$\\{_GREEK[c]}$" if c in _GREEK else c for c in stem)
            escaped = re.sub("[_{}]", r"\\\g<0>", escaped)
            stem = rf"\mathit{{{escaped}}}" if stem.isascii() else rf"\textit{{{escaped}}}"
        return Symbol(f"{stem}_{{{index}}}" if index else stem, width)


def _stem_and_index(name: str) -> tuple[str, str]:
    name = unicodedata.normalize("NFKC", name) if re.search("[₀-₉]", name) else name
    if indexed := re.fullmatch(r"(\w+?)_?[\[{](.*)[\]}]", name):
        return indexed[1], indexed[2].replace("][", ",")
    match = re.fullmatch(r"(.*?[^_0-9])_?([0-9]+)", name)
    return (match[1], match[2]) if match else (name, "")


def typewritten(text: str) -> str:
    """Any text, for the typewriter font, with a place to break in every long word."""
    words = []
    for word in text.split():
        pieces = (word[i : i + _LONGEST_WORD] for i in range(0, len(word), _LONGEST_WORD))
        words.append("\\allowbreak\n".join("".join(map(_character, piece)) for piece in pieces))
    return "\n".join(" ".join(words[i : i + 12]) for i in range(0, len(words), 12))


def _character(character: str) -> str:
    if character in "\\{}$&#^_~%[]`":
        return f"\\symbol{{{ord(character)}}}"
    if character.isascii() or character in _LATIN:
        return character
    if command := _GREEK.get(character) or _SIGNS.get(character):
        return f"$\\{command}$"
    return f"<U+{ord(character):04X}>\\allowbreak{{}}"
