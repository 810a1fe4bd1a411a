"""Signs that an instance with no `domain` was meant for other values than 0 and 1."""

import re
from collections.abc import Sequence

from imp_cli.csp.instance import Relation, Table

_POWER = re.compile(r"\w\s*(?:\^|\*\*)\s*[({]?(?:[2-9]|1[0-9])|\w[²³⁴-⁹]")
_MODULUS = re.compile(r"(?i)\bmod\s+0*(?:[3-9]|[1-9][0-9])")


def sign_of_other_domain(entry: str, relation: Relation) -> str | None:
    """What speaks against 0 and 1 in one constraint, as text and as it was read."""
    if not isinstance(relation, Table) or not relation.arity:
        return None
    if not relation.rows:
        return "never holds on them"
    # A power in a constraint that always holds, such as x^2 = x, states these very values.
    if _POWER.search(entry) and len(relation.rows) < 1 << relation.arity:
        return "has a power, which changes nothing on them"
    return "has a modulus above 2" if _MODULUS.search(entry) else None


def first_sign(entries: Sequence[object], relations: Sequence[Relation]) -> tuple[int, str] | None:
    """The position of the first entry with such a sign, and the sign."""
    if str not in set(map(type, entries)):
        return None
    positions = (i for i, entry in enumerate(entries) if entry not in (None, ""))
    for position, relation in zip(positions, relations):
        entry = entries[position]
        if isinstance(entry, str) and (sign := sign_of_other_domain(entry, relation)):
            return position, sign
    return None
