"""The way in to a search for a bound. It loads no numerical library until that begins."""

from collections.abc import Iterator
from importlib import import_module
from typing import TYPE_CHECKING

from imp_cli.algebra.polynomial import constant
from imp_cli.errors import InputError, UndecidedError
from imp_cli.extras import is_installed
from imp_cli.questions.bounds.question import Question, Report, advice_on
from imp_cli.questions.ideal import Ideal
from imp_cli.questions.membership import certify
from imp_cli.solvers.protocol import GLANCE

if TYPE_CHECKING:
    from imp_cli.questions.bounds.closing import Decide


def load_solver() -> None:
    """Before a fork, this spares each child the loading."""
    if not is_installed("scs"):
        raise UndecidedError(f"a bound {advice_on('scs')}")
    if is_installed("highspy"):
        import_module("imp_cli.questions.bounds.linear")
    import_module("imp_cli.questions.bounds.search")


def reports(ideal: Ideal, question: Question, decide: "Decide") -> Iterator[Report]:
    """Ever better ones under a deadline, and else one. Where there is no solution, the last shows
    that."""
    if (question.degree or 0) % 2:
        raise InputError(f"the degree of a relaxation is even, not {question.degree}")
    load_solver()
    from imp_cli.questions.bounds import search, terms

    # The first bound does not wait for a search.
    ideal.attempt(GLANCE)
    goal = question.goal
    if not ideal.unsatisfiable and isinstance(goal, dict):
        yield from search.Search(ideal, question, goal, decide).reports()
    elif not ideal.unsatisfiable and isinstance(goal, tuple):
        yield from terms.reports(ideal, question, *goal, decide)
    if ideal.unsatisfiable:
        f = goal if isinstance(goal, dict) and goal else constant(1)
        yield Report(certify(ideal, f, "auto"))
