"""The sections on local and on global stability."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from .._algebra.matrices import Matrix
from .._analysis import linearisation, lyapunov
from .._analysis.endemic import Family
from .._analysis.li_muldowney import li_muldowney
from .._analysis.linearisation import ALWAYS, Compound, Factor, Linearisation, Requirement
from .._analysis.presentation import Presenter, presenter
from .._analysis.region import invariant_region
from .._analysis.stability import PROVED, REFUTED, Stability
from .._analysis.study import Study, unless_gap
from .._base.clock import time_limit
from .._base.errors import Gap
from .._base.text import Text
from .._notation import tree
from .._notation.printing import pretty, raw
from .._notation.tree import Node
from .._notation.writing import polynomial_in
from . import formulas
from .blocks import Block, Command, Equations, Heading, Paragraph, Table, Theorem
from .on_equilibria import WIDEST
from .prose import (
    ABOVE,
    BELOW,
    FREE,
    LAMBDA,
    OMEGA,
    R0,
    applied,
    assignments,
    derivative,
    endemic_name,
    equal,
    say,
    symbols,
)

_MOST_FAMILIES = 6


def local(study: Study) -> Iterator[Block]:
    system, show = study.system(), presenter(study)
    if len(system.states) <= WIDEST:
        for branch, J in zip(system.branches, linearisation.general_jacobians(study), strict=True):
            key = (
                "local.general_regime"
                if branch.regime
                else "local.general_held"
                if system.conserved
                else "local.general"
            )
            yield say(key, classes=symbols(system.compartments), regime=list(branch.regime))
            yield Equations(
                [equal(raw(r"\mathbf{J}", "J"), tree.matrix(map(show.general, row) for row in J))], "jacobian"
            )
    if unless_gap(study.reproduction):
        yield Heading(Text("local.free"), 2)
        with time_limit(share=0.3):
            blocks = list(_worked(study, FREE, None))
        yield from blocks
        yield _free_theorem(study)
    found = unless_gap(study.endemic)
    families = found.families if found else []
    listed = families if len(families) <= _MOST_FAMILIES else []
    for i, (family, verdict) in enumerate(zip(listed, list(formulas.verdicts(study, listed)), strict=True)):
        name = endemic_name(i, len(families))
        yield Heading(Text("local.endemic", point=name), 2)
        with time_limit(share=1 / (len(listed) - i + 1)):
            blocks = list(_worked(study, name, family)) if len(family.roots) < 3 else []
        yield from blocks
        yield from _endemic_theorem(study, name, verdict)
    if len(families) > _MOST_FAMILIES:
        yield say("local.many", count=len(families))


def _worked(study: Study, point: Node, family: Family | None) -> Iterator[Block]:
    show = presenter(study)
    try:
        found = linearisation.at_endemic(study, family) if family else linearisation.at_disease_free(study)
        blocks = list(_linearisation(show, point, found, family))
    except Gap:
        blocks = []
    yield from blocks


def _linearisation(
    show: Presenter, point: Node, found: Linearisation, family: Family | None
) -> Iterator[Block]:
    if len(found.J) > WIDEST:
        return

    def written(A: Matrix) -> Node:
        return show.matrix(A) if found.is_explicit else tree.matrix(map(show.general, row) for row in A)

    remarks = [Text("local.within", classes=symbols(found.classes))] if show.system.conserved else []
    yield Paragraph([*remarks, Text("local.at", point=point)])
    yield Equations([equal(applied(r"\mathbf{J}(@)", "J(@)", point), written(found.J))], numbered=False)
    stems = [s for s in "abcdpqhmnsuv" if not any(f"{s}{k}" in show.names.taken for k in range(1, 9))]
    pieces, eigenvalues, curved = [], [], []
    for factor in found.factors:
        if len(factor.coefficients) == 2:
            constant = show.entry(factor.coefficients[1])
            piece = tree.add([LAMBDA, constant])
            eigenvalues.append(show.entry(-factor.coefficients[1]))
        else:
            labels = symbols(f"{stems[len(curved)]}_{k}" for k in range(1, len(factor.coefficients)))
            piece = polynomial_in(LAMBDA, [tree.ONE, *labels])
            curved.append((factor, labels))
        pieces.append(tree.power(piece, factor.multiplicity))
    yield say("local.polynomial")
    yield Equations(
        [tree.rel(Node("mul", tuple(pieces)) if len(pieces) > 1 else pieces[0], "=", tree.ZERO)],
        numbered=False,
    )
    if curved:
        listed = [(a, c) for f, labels in curved for a, c in zip(labels, f.coefficients[1:], strict=True)]
        rows = [equal(a, show.in_R0(c)) for a, c in listed if c.size < 500]
        if len(rows) == len(listed) and max(row.leaves for row in rows) < 130:
            yield from (say("common.with"), Equations(rows, numbered=False))
        else:
            yield say("local.long_coefficients", coefficients=[a for a, _ in listed])
    linear = [f.requirements[0] for f in found.factors if len(f.coefficients) == 2]
    statements = [
        Text(f"local.eigenvalue_{r.status}", value=value, below=BELOW)
        for value, r in zip(eigenvalues, linear, strict=True)
    ]
    yield from [Paragraph(statements)] if statements else []
    for factor, labels in curved:
        yield from _routh(show, factor, labels, point if family else None)
    if found.compound:
        yield from _compound(show, found.compound, written(found.compound.matrix), point if family else None)


def _signs(requirements: Sequence[tuple[Node, Requirement]], point: Node | None) -> Paragraph:
    sentences = []
    for status in dict.fromkeys(r.status for _, r in requirements):
        conditions = [tree.rel(name, ">", tree.ZERO) for name, r in requirements if r.status == status]
        key = "exists" if status == ALWAYS and point else status
        sentences.append(Text(f"sign.{key}", conditions=conditions, below=BELOW, point=point))
    return Paragraph(sentences)


def _routh(show: Presenter, factor: Factor, labels: list[Node], point: Node | None) -> Iterator[Block]:
    degree = len(labels)
    coefficients = [tree.ONE, *labels]
    rows, defined = [coefficients[0::2], coefficients[1::2]], []
    for power in range(degree - 2, -1, -1):
        above, before = [*rows[-1], tree.ZERO], rows[-2]
        row = []
        for j in range(power // 2 + 1):
            entry = before[j + 1]
            if above[j + 1] != tree.ZERO:
                entry = tree.div(
                    tree.add([tree.mul([above[0], entry]), tree.neg(tree.mul([before[0], above[j + 1]]))]),
                    above[0],
                )
                if degree > 3:
                    defined.append(equal(raw(f"r_{{{power},{j + 1}}}", f"r{power},{j + 1}"), entry))
                    entry = defined[-1].args[0]
            row.append(entry)
        rows.append(row)
    table = [
        [
            tree.power(LAMBDA, degree - i) if i < degree else tree.ONE,
            *row,
            *[tree.ZERO] * (len(rows[0]) - len(row)),
        ]
        for i, row in enumerate(rows)
    ]
    yield say("local.routh", degree=degree)
    yield Table(None, [], table)
    if defined:
        yield say("common.where")
        yield Equations(defined, numbered=False)
    names = [*labels, *(raw(rf"\Delta_{{{k}}}", pretty(tree.sym(f"Delta_{k}"))) for k in range(2, degree))]
    requirements = list(zip(names, factor.requirements, strict=True))
    yield say("local.hurwitz" if degree > 2 else "local.quadratic", determinants=names[degree:])
    written = [
        (name, show.in_R0(r.value)) for name, r in requirements[degree:] if r.value and r.value.size < 500
    ]
    a = labels
    lead = [tree.add([tree.mul(a[:2]), tree.neg(a[2])])] if degree > 2 else []
    if written := [(name, node) for name, node in written if node.leaves < 90]:
        yield Equations(
            [equal(name, *(lead if name == names[degree] else []), node) for name, node in written],
            numbered=False,
        )
    yield _signs(requirements, point)
    if degree == 2 and sum(c.size for c in factor.coefficients) < 12:
        b, c = labels
        spread = tree.call("sqrt", tree.add([tree.power(b, 2), tree.neg(tree.mul([tree.num(4), c]))]))
        yield say(
            "local.roots", roots=tree.div(Node("add", (tree.neg(b), Node("pm", (spread,)))), tree.num(2))
        )


def _compound(show: Presenter, compound: Compound, matrix: Node, point: Node | None) -> Iterator[Block]:
    A, second = raw(r"\mathbf{M}", "M"), raw(r"\mathbf{M}^{[2]}", "M^[2]")
    yield say("local.compound", block=A, classes=symbols(compound.classes))
    yield Equations([equal(second, matrix)], numbered=False)
    if not compound.tests:
        yield say(
            "local.li_wang",
            block=A,
            second=second,
            sign=raw(r"(-1)^n \det \mathbf{M} > 0", "(−1)ⁿ det M > 0"),
        )
        return
    names = [
        raw(r"-\operatorname{tr} \mathbf{M}", "−tr M"),
        raw(r"-\det \mathbf{M}", "−det M"),
        raw(r"-\det \mathbf{M}^{[2]}", "−det M^[2]"),
    ]
    yield say("local.li_wang_three", block=A)
    rows = [
        equal(name, show.in_R0(test.value))
        for name, test in zip(names, compound.tests, strict=True)
        if test.value and test.value.size < 500
    ]
    if rows := [row for row in rows if row.leaves < 90]:
        yield Equations(rows, numbered=False)
    yield _signs(list(zip(names, compound.tests, strict=True)), point)


def _free_theorem(study: Study) -> Theorem:
    point = study.disease_free()
    key = "stable" if point.attracts and point.isolated else "marginal" if point.attracts else "unsettled"
    statement = Text(f"theorem.free_{key}", point=FREE, below=BELOW, above=ABOVE)
    proof = [
        Text(
            "proof.free_blocks",
            point=FREE,
            matrix=raw(r"\mathbf{F} - \mathbf{V}", "F − V"),
            below=BELOW,
            above=ABOVE,
        ),
        Text(f"proof.free_{key}"),
    ]
    return Theorem([statement], [Paragraph(proof)])


def _endemic_theorem(study: Study, point: Node, verdict: Stability) -> Iterator[Block]:
    if verdict.verdict == PROVED:
        proof: list[Block] = [say("proof.by_lyapunov")]
        if verdict.method != "lyapunov":
            degrees = [str(n) for n in sorted({len(c) - 1 for c in verdict.factors})]
            steps = [
                Text(f"proof.{verdict.method}", point=point),
                Text("proof.certificate", degrees=degrees, count=verdict.conditions),
            ]
            steps += [
                Text("proof.plain" if verdict.is_plain else "proof.slack", terms=verdict.terms),
                Text("proof.again"),
            ]
            file = Path(study.graph.file).name or "model.toml"
            file = f'"{file}"' if " " in file else file
            proof = [Paragraph(steps), Command(f"compartmental check {file} --claim stable --at endemic")]
        yield Theorem(
            [
                Text(
                    "theorem.endemic_piecewise" if len(study.system().branches) > 1 else "theorem.endemic",
                    point=point,
                )
            ],
            proof,
        )
    elif verdict.verdict == REFUTED and verdict.counterexample:
        yield Theorem(
            [Text("theorem.endemic_not", point=point)],
            [say("proof.counterexample", values=assignments(study, verdict.counterexample), point=point)],
        )
    else:
        yield say("local.undecided", point=point, reason=(verdict.reason or Gap("mixed_signs"))._text)


def global_stability(study: Study) -> Iterator[Block]:
    if unless_gap(study.reproduction):
        with time_limit(share=0.4):
            linear = lyapunov.disease_free_lyapunov(study)
        yield from _linear(study, linear)
    found = unless_gap(study.endemic)
    if found and found.families:
        name = endemic_name(len(found.families) - 1, len(found.families))
        try:
            yield _volterra(study, name, lyapunov.endemic_lyapunov(study, found.families[-1]))
        except Gap as gap:
            yield say("global.undecided", point=name, reason=gap._text)
        if unless_gap(li_muldowney, study):
            yield from _geometric(study, name)


def _linear(study: Study, found: lyapunov.LinearLyapunov) -> Iterator[Block]:
    show = presenter(study)
    if found.verdict != PROVED:
        if found.counterexample:
            yield say(
                "global.bistable", point=FREE, below=BELOW, values=assignments(study, found.counterexample)
            )
        else:
            yield say("global.undecided", point=FREE, reason=(found.reason or Gap("shortfall_sign"))._text)
        return
    L = raw(r"\mathcal{L}", "ℒ")
    conditions = formulas.region_conditions(show, invariant_region(study), found.caps)
    proof: list[Block] = [say("proof.caps", region=OMEGA)] if found.caps else []
    if found.weights:
        proof += [
            say("proof.linear"),
            Equations([equal(L, formulas.linear_function(show, found.weights))], numbered=False),
        ]
    else:
        proof.append(
            say(
                "proof.linear_implicit",
                function=raw(r"\mathcal{L} = \mathbf{w}^{T} \mathbf{V}^{-1} \mathbf{x}", "ℒ = wᵀV⁻¹x"),
            )
        )
    shortfalls = {
        applied("f_{@}", "f_@", tree.sym(name)): show.write(value) for name, value in found.shortfalls.items()
    }
    if len(shortfalls) <= 8:
        proof += [
            say("proof.shortfalls", region=OMEGA),
            Equations(
                [Node("rel", (f, value, tree.ZERO), "= >=") for f, value in shortfalls.items()],
                numbered=False,
            ),
        ]
    else:
        proof.append(say("proof.shortfalls_short", region=OMEGA))
    if found.rates:
        upper = tree.mul([tree.add([R0, tree.neg(tree.ONE)]), formulas.linear_function(show, found.rates)])
        proof += [
            say("proof.derivative"),
            Equations([tree.rel(raw(r"\frac{d\mathcal{L}}{dt}", "dℒ/dt"), "<=", upper)], numbered=False),
        ]
    proof.append(say("proof.lasalle_free", function=L, below=BELOW, point=FREE, region=OMEGA))
    yield Theorem([Text("theorem.global_free", point=FREE, below=BELOW, conditions=conditions)], proof)


def _volterra(study: Study, point: Node, found: lyapunov.VolterraLyapunov) -> Theorem:
    show, L = presenter(study), raw(r"\mathcal{L}", "ℒ")

    def ratio(exponents: Sequence[int]) -> Node:
        def side(sign: int) -> Node:
            powers = list(zip(found.weights, exponents, strict=True))
            moving = [tree.power(tree.sym(n), abs(e)) for n, e in powers if e * sign > 0]
            return tree.mul(
                [*moving, *(tree.power(tree.sym(f"{n}_star"), abs(e)) for n, e in powers if e * sign < 0)]
            )

        return tree.div(side(1), side(-1))

    change = tree.add(tree.mul([show(a), tree.add([tree.ONE, tree.neg(ratio(m))])]) for a, m in found.terms)
    closing = (
        Text("proof.lasalle_pinned", name=tree.sym(found.pinned), point=point)
        if found.pinned
        else Text("proof.lasalle_point", point=point)
    )
    followers = [name for name in study.graph.compartments if name not in found.weights]
    proof = [
        say("proof.volterra"),
        Equations([equal(L, formulas.volterra_function(show, found.weights))], numbered=False),
        say("proof.volterra_derivative", point=point),
        Equations([equal(raw(r"\frac{d\mathcal{L}}{dt}", "dℒ/dt"), change)], numbered=False),
        Paragraph(
            [
                Text("proof.am_gm"),
                closing,
                *([Text("proof.followers", classes=symbols(followers))] if followers else []),
            ]
        ),
    ]
    return Theorem([Text("theorem.global_endemic", point=point)], proof)


def _geometric(study: Study, point: Node) -> Iterator[Block]:
    found, show = li_muldowney(study), presenter(study)
    g1, g2, measure = raw("g_1", "g₁"), raw("g_2", "g₂"), raw(r"\mu_L(\mathbf{B})", "μ_L(B)")
    yield Heading(Text("global.geometric"), 2)
    yield say("global.compound", classes=symbols(found.classes))

    def written(A: Matrix) -> Node:
        return tree.matrix(map(show.general, row) for row in A)

    yield Equations(
        [
            equal(raw(r"\mathbf{J}^{[2]}", "J^[2]"), written(found.compound)),
            equal(raw(r"\mathbf{P}", "P"), written(found.P)),
        ],
        numbered=False,
    )
    yield say(
        "global.matrix_B",
        formula=raw(
            r"\mathbf{B} = \mathbf{P}_f \mathbf{P}^{-1} + \mathbf{P} \mathbf{J}^{[2]} \mathbf{P}^{-1}",
            "B = P_f P⁻¹ + P J^[2] P⁻¹",
        ),
    )
    yield Equations([equal(raw(r"\mathbf{B}", "B"), written(found.B))], numbered=False)
    norm = raw(r"\max\{\lvert u\rvert, \lvert v\rvert + \lvert w\rvert\}", "max(abs(u), abs(v) + abs(w))")
    yield say("global.measure", norm=norm, bound=tree.rel(measure, "<=", tree.call("max", g1, g2)))
    seconds = [show.general(value) for value in found.g[1]]
    yield Equations(
        [
            equal(g1, show.general(found.g[0])),
            equal(g2, tree.call("max", *seconds) if seconds[1:] else seconds[0]),
        ],
        numbered=False,
    )
    drift = (
        [tree.mul([tree.div(tree.ONE, tree.sym(found.drift)), derivative(found.drift)])]
        if found.drift
        else []
    )
    yield say("global.both")
    yield Equations([tree.rel(measure, "<=", tree.add([*drift, show(found.bound)]))], numbered=False)
    hypotheses = {"bounded": found.is_bounded, "unique": found.is_unique, "persistent": False}
    proved, assumed = (
        [Text(f"global.{key}") for key, held in hypotheses.items() if held == want] for want in (True, False)
    )
    remarks = [Text("global.average", bound=show(found.bound), point=point)] + [
        Text("global.proved", hypotheses=proved)
    ] * bool(proved)
    yield Paragraph([*remarks, Text("global.assumed", hypotheses=assumed)])
