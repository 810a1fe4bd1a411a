"""Results for a reader at a terminal. Users' text goes in as `Text`, never as markup."""

import re
import textwrap
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TextIO

from rich.console import Console
from rich.table import Table
from rich.text import Text

from imp_cli.algebra.polynomial import Polynomial, multiply, variables_of
from imp_cli.api.session import Session
from imp_cli.certificate.claims import vanishing_polynomial
from imp_cli.certificate.model import BOUND, Answer, Certificate, ClaimCertificate, is_yes
from imp_cli.csp.instance import Instance
from imp_cli.formats.certificates.bounds import relaxation_lines
from imp_cli.formats.certificates.witness import verdict_text, witness_text
from imp_cli.formats.files.text import counted, elided, printable
from imp_cli.rationals import number_text

if TYPE_CHECKING:
    from imp_cli.batch.worker import Outcome
    from imp_cli.formats.certificates.explanation import Line

_MOST_ROWS = 20
_MOST_NAMES = 24
_MOST_CHARACTERS = 400
_ASSIGNMENT = re.compile(" = ")


class _Console(Console):
    def __init__(self, stream: TextIO) -> None:
        width = None if stream.isatty() else 160
        super().__init__(file=stream, markup=False, highlight=False, emoji=False, width=width)

    def on_broken_pipe(self) -> None:
        # rich would exit with status 1, which scripts read as a verdict.
        raise BrokenPipeError

    def say(self, text: str, style: str = "") -> None:
        """On a terminal, a long line breaks only at a space, and not inside `x = 1`."""
        lines = [printable(text)]
        if self.file.isatty() and len(lines[0]) > self.width:
            indent = " " * (len(text) - len(text.lstrip()) + 4)
            glued = _ASSIGNMENT.sub("\0=\0", lines[0])
            lines = textwrap.wrap(
                glued,
                self.width,
                subsequent_indent=indent,
                break_long_words=False,
                break_on_hyphens=False,
            )
        self.print(Text("\n".join(lines).replace("\0", " "), style), soft_wrap=True)


def _listed(items: Sequence[str], separator: str = ", ") -> str:
    more = f"{separator}… ({len(items):,} in all)" if len(items) > _MOST_NAMES else ""
    return separator.join(items[:_MOST_NAMES]) + more


def show_certificate(
    session: Session,
    answer: Answer,
    steps: Sequence["Line"],
    core: Sequence["Line"],
    stream: TextIO,
) -> None:
    console = _Console(stream)
    is_good = is_yes(answer.verdict) or answer.verdict == BOUND
    console.say(verdict_text(answer, session.instance), "bold green" if is_good else "bold red")
    if isinstance(answer, ClaimCertificate):
        is_cut = len(answer.claim.text) > _MOST_CHARACTERS
        console.say(
            f"{answer.claim.origin or 'claim'}: {elided(answer.claim.text, _MOST_CHARACTERS)}"
        )
        lemmas = counted(sum(len(proof.lemmas) for proof in answer.proofs), "lemma")
        about = [counted(len(answer.proofs), "part")] * (len(answer.proofs) > 1)
        about += [lemmas] * (answer.witness is None)
    else:
        is_cut = _show_identity(console, session, answer) or answer.bound is not None
        proofs = [answer, *(answer.by_claim.proofs if answer.by_claim else ())]
        lemmas = counted(sum(len(proof.lemmas) for proof in proofs), "lemma")
        about = [f"{answer.basis} basis, {answer.order.name}", lemmas]
    _show_witness(console, session, answer)
    if steps:
        console.say("because")
    for line in steps:
        console.say(f"  {line}")
    for place, line in enumerate(core):
        console.say(f"{'  ' * bool(place)}{line}")
    console.say("; ".join(filter(None, [", ".join(answer.solvers), *about, "verified"])), "dim")
    if is_cut:
        console.say("Long parts are left out. Use -o proof.yaml for the whole certificate.", "dim")
    if is_yes(answer.verdict) and not steps:
        console.say("Use --explain for the derivation in words.", "dim")


def show_summary(lines: Sequence[str], is_good: bool, stream: TextIO) -> None:
    console = _Console(stream)
    console.say(lines[0], "bold green" if is_good else "bold red")
    for line in lines[1:]:
        console.say(line)


def _show_identity(console: _Console, session: Session, certificate: Certificate) -> bool:
    """Gives whether anything is left out."""
    equations = _equations_added(certificate, session.instance)
    products = equations or [(h, g) for h, g, _ in certificate.terms]
    is_cut = len(products) > _MOST_ROWS

    def text(polynomial: Polynomial) -> str:
        return shortened(session.text(polynomial))

    def shortened(whole: str) -> str:
        nonlocal is_cut
        is_cut |= len(whole) > _MOST_CHARACTERS
        return elided(whole, _MOST_CHARACTERS)

    console.say(f"f = {shortened(session.subject(certificate))}")
    for index, (h, g) in enumerate(products[:_MOST_ROWS]):
        console.say(f"  {'+' if index else '='} ({text(h)}) · ({text(g)})")
    if len(products) > _MOST_ROWS:
        console.say(f"  + … ({len(products):,} products in all)")
    if equations:
        console.say("    modulo the domain polynomials", "dim")
    if certificate.remainder and certificate.terms:
        console.say(f"  + ({text(certificate.remainder)})   the remainder")
    if certificate.bound is not None:
        for line in relaxation_lines(certificate):
            console.say(line)
    elif certificate.degree is not None:
        console.say(f"Nullstellensatz degree {certificate.degree}")
    return is_cut


def _equations_added(
    certificate: Certificate, instance: Instance
) -> list[tuple[Polynomial, Polynomial]]:
    """Where f = h·g says nothing, the equations that `combine` adds up to g, with multipliers."""
    if len(certificate.terms) != 1 or certificate.remainder:
        return []
    ((h, _, step),) = certificate.terms
    if len(step.multipliers) != len(step.premises):
        return []
    products, given = [], len(instance.scopes)
    for fact, multiplier in zip(step.premises, step.multipliers):
        if fact < given:
            zero = vanishing_polynomial((instance.scopes[fact], instance.relations[fact]))
        else:
            zero = vanishing_polynomial(certificate.lemmas[fact - given][:2])
        if zero is None or not all(
            0 <= x < len(instance.variables) for x in variables_of(zero | multiplier)
        ):
            return []
        products.append((multiply(h, multiplier), zero))
    return products


def _show_witness(console: _Console, session: Session, certificate: Answer) -> None:
    if certificate.witness is None:
        return
    text, hidden = witness_text(certificate, session.instance)
    console.say(text)
    if hidden:
        rest = counted(hidden, "more variable")
        console.say(
            f"  and {rest}; use -o proof.yaml or --format yaml for the whole solution", "dim"
        )


def show_classification(report: dict[str, Any], stream: TextIO) -> None:
    console = _Console(stream)
    if report["name"]:
        console.say(report["name"], "bold")
    domain = _listed([number_text(value) for value in report["domain"]])
    sizes = f"{counted(report['variables'], 'variable')} over {{{domain}}}"
    console.say(f"{sizes}, {counted(report['constraints'], 'constraint')}")
    console.say(f"{_satisfiability(report)}; solvers: {', '.join(report['solvers'])}", "bold")
    if not report["parts"]:
        console.say("propagation alone settles it, in linear time")
    _show_fixed(console, report["fixed"], "fixed by propagation")
    if report["independent"]:
        console.say(f"independent: {_listed(report['independent'])}")
    # A hard part matters most, and after it a large one.
    numbered = sorted(
        enumerate(report["parts"], 1),
        key=lambda p: ("obstacles" not in p[1], -len(p[1]["variables"])),
    )
    for number, part in sorted(numbered[:_MOST_ROWS], key=lambda pair: pair[0]):
        _show_part(console, number, part)
    if len(numbered) > _MOST_ROWS:
        console.say(f"… {len(numbered):,} parts in all; --format json lists every one", "dim")


def _satisfiability(report: dict[str, Any]) -> str:
    names = {True: "satisfiable", False: "unsatisfiable", None: "satisfiability not decided"}
    return names[report["satisfiable"]]


def _show_fixed(console: _Console, values: dict[str, Any], label: str) -> None:
    if values:
        console.say(f"{label}: {_listed([f'{x} = {number_text(v)}' for x, v in values.items()])}")


def _show_part(console: _Console, number: int, part: dict[str, Any]) -> None:
    console.line()
    console.say(f"part {number}: {part['solver']}, {_satisfiability(part)}", "bold")
    console.say(f"  variables: {_listed(part['variables'])}")
    if part["polymorphisms"]:
        console.say(f"  solvers that apply: {', '.join(part['polymorphisms'])}")
    console.say(f"  cost: {part['cost']}")
    if "rank" in part:
        free = part["free_variables"]
        console.say(f"  rank {part['rank']:,}; {counted(len(free), 'free variable')}")
        console.say(f"  free: {_listed(free) or 'none'}")
    if "chains" in part:
        _show_fixed(console, part["fixed"], "  fixed")
        chains = [
            f"({_listed(chain['variables'])}) with {chain['points']} points"
            for chain in part["chains"]
            if len(chain["variables"]) > 1
        ]
        fans = [
            " or ".join(f"{end['variable']} = {number_text(end['value'])}" for end in fan)
            for fan in part["two_fans"]
        ]
        console.say(f"  chained permutation constraints: {_listed(chains, '; ') or 'none'}")
        console.say(f"  two-fans: {_listed(fans, '; ') or 'none'}")
    if "modulus" in part:
        equations = counted(part["equations"], "equation")
        console.say(f"  {equations} mod {part['modulus']}; {part['solution_count']} solutions")
    if "operation" in part:
        meets = [
            " ∧ ".join(map(number_text, t[:2])) + f" = {number_text(t[2])}"
            for t in part.get("meets", ())
        ]
        console.say(f"  closed under {', '.join(meets) or part['operation']}")
        _show_fixed(console, part["least_solution"], "  least solution in that order")
    for obstacle in part.get("obstacles", ()):
        console.say(f"  not {obstacle['solver']}: {obstacle['reason']}")


def show_outcomes(outcomes: Sequence["Outcome"], stream: TextIO) -> None:
    console = _Console(stream)
    table = Table(box=None, pad_edge=False)
    table.add_column("#", justify="right")
    table.add_column("case", overflow="fold")
    table.add_column("status", no_wrap=True)
    table.add_column("seconds", justify="right")
    table.add_column("detail", overflow="fold")
    for case, status, detail, seconds, *_ in outcomes:
        marked = Text(status, "green" if status == "passed" else "bold red")
        table.add_row(
            str(case.number),
            Text(printable(case.name)),
            marked,
            f"{seconds:.2f}",
            Text(printable(detail)),
        )
    console.print(table)
    counts = Counter({"passed": 0, "failed": 0})
    counts.update(outcome.status for outcome in outcomes)
    summary = ", ".join(f"{count} {status}" for status, count in counts.items())
    console.say(f"{counted(len(outcomes), 'case')}: {summary}", "bold")
