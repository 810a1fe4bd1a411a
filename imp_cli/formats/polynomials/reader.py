"""Polynomial files: several polynomials, with the labels and lists that other systems print."""

import re
from collections.abc import Iterator

from imp_cli.algebra.polynomial import Polynomial, add_multiple
from imp_cli.errors import ImpError, InputError
from imp_cli.formats.files.source import Source
from imp_cli.formats.polynomials.ambiguities import refuse_two_dimensions
from imp_cli.formats.polynomials.expression import ExpressionParser
from imp_cli.formats.polynomials.msolve import without_msolve_header
from imp_cli.formats.polynomials.names import Names
from imp_cli.formats.polynomials.shorthand import written_out
from imp_cli.formats.polynomials.tokens import BREAK, CLOSERS, END, WORD, Tokens
from imp_cli.limits import Limits

# Patterns are compiled on first use, since most files need none of them.
# Only these letters label: were any name allowed, the slip `x9 = 0` would be read as 0, a member.
_LABEL = (
    r"(?:(?:poly|ideal)[ \t]+\w+|Out\[\d+\](?://\w+)?"
    r"|(?P<entry>(?:_|[A-Za-z]\w*)\[[\d,]+\])(?==\S)"
    r"|(?P<name>(?:[fghpqFGHPQIJo]|poly)(?:_?\d+|_\{\d+\}|\[\d+\]|[₀-₉]+)?)(?:\([\w, ]*\))?)"
    r"[ \t&]*:?=(?!=)"
)
_WRAPPER = r"(Poly|GroebnerBasis|Eq|[Ii]deal|[Mm]atrix) ?(?=[(\[{])"
_TYPE_LINE = r"o\d+ : [^\n]*"
_SAGE_RING = r"of (?:Multi|Uni)variate Polynomial Ring .* over (?:Rational Field|Integer Ring)"
_AFTER_LIST = r"(?:[ \t]|\\right|\\tag\{.*\})*(?:[,;:.$#\n)\]}]|\\[])]|\Z)"
_ONLY_RATIONAL = "only polynomials over ZZ or QQ can be read"
_SEPARATORS = (BREAK, ";", ",", "$", ".")


def read_polynomials(
    source: Source, names: Names, limits: Limits, each_line: bool = False
) -> list[Polynomial]:
    refuse_two_dimensions(source)
    if len(source.text) < len(names.variables):
        names = names.for_few_lookups
    source = written_out(without_msolve_header(source, names, each_line), names, limits)
    tokens = Tokens(source, each_line=each_line)
    try:
        polynomials = list(_FileParser(tokens, names, limits).polynomials())
    except ImpError as error:
        raise error.placed(*source.place(tokens.start)) from None
    if not polynomials:
        raise InputError("there is no polynomial here", source.name)
    return polynomials


def read_polynomial(source: Source, names: Names, limits: Limits) -> Polynomial:
    first, *others = read_polynomials(source, names, limits)
    if others:
        raise InputError(f"expected one polynomial, found {1 + len(others)}", source.name)
    return first


class _FileParser(ExpressionParser):
    def polynomials(self) -> Iterator[Polynomial]:
        tokens = self.tokens
        in_math = False
        while tokens.kind != END:
            if tokens.take("$"):
                in_math = not in_math
                if (
                    not in_math
                    and tokens.kind not in (*_SEPARATORS, END)
                    and not tokens.after_break
                ):
                    tokens.unexpected("nothing more after the end of the formula")
            elif tokens.kind == "." and tokens.source.text.startswith("..", tokens.start):
                tokens.fail("a range stands only in sum, prod or a list of arguments")
            elif not tokens.take(*_SEPARATORS) and not self._skip(_TYPE_LINE, "o"):
                yield from self._statement()
                self._require_end(in_math)

    def _require_end(self, in_math: bool) -> None:
        tokens, text = self.tokens, self.tokens.source.text
        if tokens.previous == "]" and tokens.kind == ":" and self._match(r":[ \t]*(?:\n|\Z)"):
            tokens.kind = ";"  # As msolve and Maple end a list.
        if tokens.kind not in (*_SEPARATORS, END):
            tokens.unexpected("an operator or the end of the polynomial")
        if tokens.kind == "." and text[tokens.end : tokens.end + 1].strip(" \n$"):
            tokens.fail("a full stop cannot multiply; write *")
        if in_math and tokens.kind == BREAK and self._match(r"\n\s*(?:[\w(]|\\left|\\frac)"):
            tokens.fail("a line break never multiplies, even in LaTeX; write * or a comma")

    def _match(self, pattern: str) -> re.Match[str] | None:
        return re.compile(pattern).match(self.tokens.source.text, self.tokens.start)

    def _skip(self, pattern: str, prefix: str) -> bool:
        match = self._match(pattern) if self.tokens.text.startswith(prefix) else None
        if match:
            self.tokens.jump(match.end(), ")")
        return bool(match)

    def _statement(self) -> Iterator[Polynomial]:
        self.short_form = False
        self.tokens.statement_start = self.tokens.start
        if self.tokens.kind == WORD and self._has_equals_sign() and (label := self._match(_LABEL)):
            name = label["name"] or label["entry"]
            if not (name and self.names.is_like_a_variable(name)):
                self.short_form = bool(label["entry"])
                self.tokens.jump(label.end())
        yield from self._item()

    def _has_equals_sign(self) -> bool:
        return self.tokens.source.text.find("=", self.tokens.start, self.tokens.start + 400) >= 0

    def _item(self) -> Iterator[Polynomial]:
        tokens = self.tokens
        is_unknown = tokens.kind == WORD and tokens.text not in self.names.index
        wrapper = self._match(_WRAPPER) if is_unknown else None
        if wrapper:
            tokens.jump(wrapper.end())
            yield from self._wrapped(wrapper[1])
        elif tokens.kind in CLOSERS and self._is_list():
            yield from self._list()
        else:
            yield self._equation()

    def _is_list(self) -> bool:
        """Whether a bracket holds a comma or an equation, and nothing follows it."""
        text, start = self.tokens.source.text, self.tokens.start
        end = self.tokens.closer_offset(start)
        is_list = text.find(",", start, end) >= 0 or text.find("=", start, end) >= 0
        return is_list and re.compile(_AFTER_LIST).match(text, end) is not None

    def _wrapped(self, wrapper: str) -> Iterator[Polynomial]:
        tokens = self.tokens
        if wrapper == "Eq":
            with self.brackets():
                difference = self.sum()
                tokens.expect(",")
                add_multiple(difference, self.sum(), -1)
            yield difference
        elif wrapper in ("Poly", "GroebnerBasis"):
            with self.brackets():
                yield from self._item()
                self._skip_generators()
        else:
            yield from self._list()
            if tokens.text == "of" and not self._skip(_SAGE_RING, "of"):
                tokens.fail(_ONLY_RATIONAL)

    def _skip_generators(self) -> None:
        """SymPy's `, x, y, domain='QQ'`. Any other option would change the meaning."""
        option = r"domain='(?:ZZ|QQ)(?:\[[\w,]+\])?'|order='\w+'|\w+"
        match = self._match(rf"(?:,\s*(?:{option})\s*)*(?=\))")
        if match is None:
            self.tokens.fail(_ONLY_RATIONAL)
        self.tokens.jump(match.end(), ")")

    def _list(self) -> Iterator[Polynomial]:
        tokens = self.tokens
        with self.brackets():
            yield from self._item()
            while tokens.take(",") and tokens.kind not in CLOSERS.values():
                yield from self._item()

    def _equation(self) -> Polynomial:
        difference = self.sum()
        if self.tokens.take("="):
            add_multiple(difference, self.sum(), -1)
        return difference
