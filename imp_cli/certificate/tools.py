"""What a rule works with. The tools pay for their work, so that no rule has to count it."""

from collections.abc import Iterable, Set

from imp_cli.certificate.arithmetic import Arithmetic
from imp_cli.certificate.passes import Passes, State, is_judged_roughly
from imp_cli.csp.relations import SMALL_TABLE, Constraint
from imp_cli.limits import Limits
from imp_cli.model.instance import Model


class Tools:
    def __init__(self, model: Model, limits: Limits, passes: Passes, mentioned: Set[int]) -> None:
        self.model = model
        self.domain = model.domain
        self.limits = limits
        self.budget = passes.budget
        # The variables of the claims so far.
        self.mentioned = mentioned
        # A pass judges a formula with more rows than this by bounds, and notes that it did.
        self.most_rows = SMALL_TABLE
        self.was_rough = False
        self._passes = passes
        self._everything = model.full_mask

    def own_values(self, constraints: Iterable[Constraint]) -> State:
        """The first state for the variables of these constraints."""
        if not self.model.own_masks:
            return {}
        return {x: self.model.mask_of(x) for scope, _ in constraints for x in scope}

    def values(self, state: State, variable: int) -> int:
        return state.get(variable, self._everything)

    def one_pass(self, state: State, premises: list[Constraint]) -> list[Constraint] | None:
        """Narrows the state. Gives the premises that are still open, or None on a conflict."""
        still_open = self._passes.run(state, premises, self.most_rows)
        if still_open and any(is_judged_roughly(relation) for _, relation in still_open):
            self.was_rough = True
        return still_open

    def split(self, state: State, variable: int, pieces: list[int]) -> list[State]:
        """A state for each piece of a variable's values."""
        self.budget.spend(len(pieces) * (1 + len(state) // 16))
        return [state | {variable: piece} for piece in pieces]

    def arithmetic(self, state: State | None = None) -> Arithmetic:
        """On the values that a state leaves, or else on each variable's own."""
        narrowed, own = state or {}, self.model.mask_of
        return Arithmetic(lambda x: narrowed.get(x) or own(x), self.domain, self.budget)
