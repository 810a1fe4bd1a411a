"""XCSP3's variables and arrays, and the lists that name them."""

import re
from collections.abc import Iterator
from itertools import product
from math import prod

from imp_cli.errors import InputError
from imp_cli.formats.files.text import quoted
from imp_cli.formats.instances.domains import Values, value_range
from imp_cli.formats.instances.xcsp3.elements import Element
from imp_cli.formats.polynomials.names import checked_name
from imp_cli.limits import Limits

INTEGER = re.compile(r"[-+]?[0-9]{1,600}")


def integer(word: str) -> int:
    if not INTEGER.fullmatch(word):
        raise InputError(f"expected a whole number, found {quoted(word)}")
    return int(word)


def spans(text: str) -> list[tuple[int, int]]:
    """The ends of each item of `1 3 5..9`."""
    return [value_range(word) or (integer(word),) * 2 for word in text.split()]


class Variables:
    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self.domains: dict[str, Values] = {}
        self._sizes: dict[str, list[int]] = {}

    def declare(self, element: Element) -> None:
        if element.tag not in ("var", "array"):
            raise InputError(f"imp does not read <{element.tag}> in <variables>")
        if (kind := element.attributes.get("type", "integer")) != "integer":
            advice = "; number the values" * (kind == "symbolic")
            raise InputError(f"imp reads only integer variables, not {quoted(kind)} ones{advice}")
        is_array = element.tag == "array"
        element.require_only(("domain",) * is_array, ("type", "as", *("size",) * is_array))
        name = checked_name(element.attributes.get("id"))
        if name in self.domains or name in self._sizes or not name.isidentifier():
            raise InputError(f"the id {quoted(name)} is given twice, or is not plain")
        if is_array:
            size = element.attributes.get("size", "")
            if not re.fullmatch(r"(?:\[[0-9]{1,18}\]){1,20}", size.strip()):
                raise InputError(f"expected a size such as [3][4], found {quoted(size)}")
            self._sizes[name] = list(map(int, re.findall("[0-9]+", size)))
        count = prod(self._sizes.get(name, ()))
        self._limits.require("variables", len(self.domains) + count, "too many variables")
        cells = list(self._cells(name + "[]" * len(self._sizes.get(name, ()))))
        own = self._by_cell(element, cells)
        self.domains.update((cell, own[cell]) for cell in cells if cell in own)

    def _by_cell(self, element: Element, cells: list[str]) -> dict[str, Values]:
        """A cell with no domain is no variable."""
        if (model := element.attributes.get("as")) is not None:
            theirs = [model + cell[len(element.attributes["id"]) :] for cell in cells]
            if element.text.strip() or element.children or not any(map(self.domains.get, theirs)):
                raise InputError(f"`as` must name an earlier {element.tag}, not {quoted(model)}")
            return {
                cell: self.domains[other]
                for cell, other in zip(cells, theirs)
                if other in self.domains
            }
        if not element.children:
            return dict.fromkeys(cells, self._values(element.text))
        own: dict[str, Values] = {}
        for child in element.children:
            child.require_only((), ("for",))
            values, target = self._values(child.text), child.attributes.get("for", "").split()
            chosen = (
                [c for c in cells if c not in own]
                if target == ["others"]
                else [c for word in target for c in self._cells(word)]
            )
            if not own.keys().isdisjoint(chosen) or not set(cells).issuperset(chosen):
                raise InputError("a <domain> names a cell twice, or one of another array")
            own.update(dict.fromkeys(chosen, values))
        return own

    def _values(self, text: str) -> Values:
        ends = spans(text)
        self._limits.require(
            "domain", sum(high - low + 1 for low, high in ends), "the domain has too many values"
        )
        if not ends:
            raise InputError("the domain needs at least one value")
        return tuple(sorted({value for low, high in ends for value in range(low, high + 1)}))

    def _cells(self, word: str) -> Iterator[str]:
        name = word.partition("[")[0]
        indices, sizes = re.findall(r"\[([^][]*)\]", word), self._sizes.get(name, [])
        if name + "".join(f"[{index}]" for index in indices) != word or len(indices) != len(sizes):
            raise InputError(f"the instance has no variable {quoted(word)}")
        runs = []
        for index, size in zip(indices, sizes):
            low, high = (value_range(index) or (integer(index),) * 2) if index else (0, size - 1)
            if low < 0 or high >= size:
                raise InputError(f"{quoted(word)} is outside its array")
            runs.append([f"[{i}]" for i in range(low, high + 1)])
        return (name + "".join(parts) for parts in product(*runs))

    def items(self, text: str) -> list[str]:
        """A list with `x[]`, `x[2..4]` and `0x3` written out. Expressions stay whole."""
        found: list[str] = []
        for word in re.sub(r"\s+(?=[(),])|(?<=[(,])\s+", "", text).split():
            if word in self.domains or "(" in word or INTEGER.fullmatch(word):
                found.append(word)
            elif repeated := re.fullmatch(r"([-+]?[0-9]{1,600})x([0-9]{1,18})", word):
                self._limits.require("terms", len(found) + int(repeated[2]), "a list is too long")
                found += [repeated[1]] * int(repeated[2])
            elif "[]" in word or ".." in word:
                found += filter(self.domains.__contains__, self._cells(word))
                self._limits.require("terms", len(found), "a list is too long")
            else:
                raise InputError(f"the instance has no variable {quoted(word)}")
        return found

    def rows(self, matrix: str) -> list[str]:
        """Each row of `(a,b)(c,d)` or `x[][]`, as a list."""
        if matrix.lstrip().startswith("("):
            if stray := re.sub(r"\([^()]*\)|\s", "", matrix):
                raise InputError(f"expected rows such as (a,b), found {quoted(stray)}")
            return [row.replace(",", " ") for row in re.findall(r"\(([^()]*)\)", matrix)]
        runs = list(re.finditer(r"\[(?:[0-9]+\.\.[0-9]+)?\]", matrix.strip()))
        if len(runs) != 2 or len(matrix.split()) != 1:
            raise InputError(f"expected a matrix such as x[][], found {quoted(matrix.strip())}")
        depth = matrix.strip().count("[", 0, runs[0].end())
        rows: dict[str, list[str]] = {}
        for cell in self._cells(matrix.strip()):
            rows.setdefault(cell.split("[")[depth], []).append(cell)
        return [" ".join(row) for row in rows.values()]
