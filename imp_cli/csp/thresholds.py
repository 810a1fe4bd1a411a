"""Where lowering chooses between two rewrites. The kernel follows the same choices.

Either rewrite is sound, but a certificate cites the result, so docs/forms.md fixes these numbers.
"""

from collections.abc import Sequence
from math import prod

from imp_cli.algebra.polynomial import Polynomial
from imp_cli.model.instance import NATIVE

# Each maximum or choice doubles the cases. From this many on, those on few rows become atoms.
MANY_STAND_INS, FEW_ROWS = 3, 1024
# An equation with a remainder becomes a congruence from this many variables on.
WIDE_REMAINDER = 21

_LONG_PRODUCT = 2048
_SHORTER_PRODUCT, _ITS_VARIABLES = 128, 8


def is_long_product(factors: Sequence[Polynomial], syntax: str, is_earlier: bool) -> bool:
    """Whether a product of sums stays unexpanded for as long as it can."""
    sums = [factor for factor in factors if len(factor) > 1]
    if len(sums) < 2:
        return False
    terms = prod(map(len, sums[:64]))
    if is_earlier:
        return terms > _LONG_PRODUCT and syntax == NATIVE
    variables = {x for factor in sums for monomial in factor for x in monomial}
    return terms > (_SHORTER_PRODUCT if len(variables) >= _ITS_VARIABLES else _LONG_PRODUCT)
