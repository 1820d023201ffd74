"""A document's statements, each given to the checker in every plausible reading.

A statement is proved if one reading holds, and refuted only if it is not tentative and all of them fail.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..._base import limits
from ..._base.errors import InputError
from ..._claims.checker import Checker
from ..._claims.claim import PROVED, REFUTED, THRESHOLD, UNDECIDED, UNREAD, Claim, Finding
from ..._claims.subjects import with_new_infections
from ..._model.graph import FlowGraph
from ..._notation import tree
from ..._notation.printing import pretty
from . import cues
from .context import Context
from .doubts import doubt
from .glossary import Glossary, IndexCell, name_of
from .readings import Interpreter, Sense
from .repairs import one_edit
from .source import read_source
from .statements import Outline, Span, Statement
from .systems import FRACTIONAL, Found, Variant, build, groups, with_document_values

_HOLDS = (PROVED, THRESHOLD)


@dataclass
class _Trial:
    """A statement's verdict under one system, with the reading that gave it."""

    system: Found
    variant: Variant
    sense: Sense
    claim: Claim
    finding: Finding
    refuted: list[tuple[Variant, Claim]] = field(default_factory=list)


class _Document:
    def __init__(self, path: Path, model: FlowGraph | None, seconds: float) -> None:
        self.path, self.seconds = path, seconds
        self.source = read_source(path)
        self.outline = Outline(self.source)
        self.glossary = Glossary(self.outline)
        self.checkers: dict[Variant, Checker] = {}
        self.contexts: dict[Found, Context] = defaultdict(Context)
        self.numbers: dict[str, Statement] = {}
        self.score: Counter[Variant] = Counter()
        self.trials: dict[Statement, _Trial] = {}
        self.systems: list[Found] = []
        self.unreadable: list[Found] = []
        self.defining: set[Statement] = set()
        self.copied: set[Statement] = set()  # the equations that restate an earlier system
        self._find_systems(model)
        if not self.systems:
            raise self._no_system()

    def _find_systems(self, model: FlowGraph | None) -> None:
        if model:
            start = Statement([""], [], 0, 0, Span(0, 0, (0, 0), False))
            self.systems.append(Found({"": start}, [Variant(model)]))
        for found in groups(self.outline):
            if len(found.statements) < 2 or self._is_copy(found, model is not None):
                continue
            build(found, self.outline, self.glossary)
            self.defining.update(found.statements.values())
            if found.error:
                self.unreadable.append(found)
            elif not model:
                self.systems.append(found)

    def _is_copy(self, found: Found, forced: bool) -> bool:
        """Whether these equations restate an earlier system, whole or reduced."""
        for system in self.systems[:-4:-1]:
            classes = system.variants[0].graph.compartments
            if not set(found.statements) <= set(classes):
                continue
            trials = [self._try(s, system, over=tuple(found.statements)) for s in found.statements.values()]
            held = sum(bool(t and t.finding.verdict == PROVED) for t in trials)
            said = forced or bool(cues.REDUCTION.search(self.outline.before(found.first.span.start, 450)))
            same_symbols = all(t and t.finding.verdict != UNREAD for t in trials)
            is_part = len(found.statements) < len(classes)
            if (
                held == len(trials)
                or forced
                or (said and is_part and same_symbols and 2 * held >= len(trials))
            ):
                self.copied.update(found.statements.values())
                self.trials |= {s: t for s, t in zip(found.statements.values(), trials, strict=True) if t}
                system.orders += (
                    [tuple(found.statements)]
                    if tuple(found.statements) not in (classes, *system.orders)
                    else []
                )
                if system is not self.systems[-1] and not is_part:
                    self.systems.append(Found(found.statements, system.variants, None, system.orders))
                return True
        return False

    def _no_system(self) -> InputError:
        if self.unreadable and (error := self.unreadable[0].error):
            error.problem = f"the system here could not be read: {error.problem}"
            return error
        if found := next(
            (s for s in self.outline.statements if s.signs and FRACTIONAL.search(s.sides[0])), None
        ):
            file, line = self.source.place(found.start)
            return InputError(
                "fractional derivatives are not supported.",
                "Give the ordinary system with --model: it has the same equilibria and R0.",
                file=file,
                line=line,
            )
        looked = (
            "Looked for two or more equations in LaTeX mathematics that begin \\frac{dS}{dt} =, S' = or "
            "\\dot{S} =."
        )
        return InputError(
            "no system of differential equations was found.",
            " ".join([looked, "Give one with --model.", *self.source.remarks[:3]]),
            file=str(self.path),
        )

    def checker(self, variant: Variant) -> Checker:
        return self.checkers.setdefault(
            variant, self.checkers.get(variant) or Checker(variant.graph, self.seconds)
        )

    def interpreter(self, system: Found, variant: Variant) -> Interpreter:
        context = self.contexts[system]
        context.numbers = self.numbers
        return Interpreter(
            self.outline, self.glossary, context, variant, self.checker(variant).study(), system.orders
        )

    def _try(
        self,
        statement: Statement,
        system: Found,
        over: tuple[str, ...] | None = None,
        cell: IndexCell | None = None,
    ) -> _Trial | None:
        best: _Trial | None = None
        refuted, blocked = [], None
        for variant in sorted(system.variants, key=lambda v: -self.score[v]):
            reader = self.interpreter(system, variant)
            sense = _index_sense(reader, statement, cell) if cell else reader.sense(statement)
            for claim in sense.claims if sense else ():
                assert sense
                claim = replace(claim, over=over) if over else claim
                finding = self.checker(variant).check(claim, explain=False)
                trial = _Trial(system, variant, sense, claim, finding)
                if finding.verdict == PROVED:
                    return trial
                if finding.verdict == REFUTED:
                    refuted.append((variant, claim))
                blocked = blocked or (trial if finding.verdict == UNDECIDED else None)
                if best is None or _rank(finding) < _rank(best.finding):
                    best = trial
        if best and best.finding.verdict == REFUTED and blocked:
            return blocked
        return best and replace(best, refuted=refuted)

    def nearest(self, statement: Statement) -> list[Found]:
        """The system that a statement is most likely about, then the others near it."""
        if "system" in statement.directive and statement.directive["system"].isdigit():
            return self.systems[int(statement.directive["system"]) - 1 :][:1]
        i = max(bisect_right(self.systems, statement.start, key=lambda s: s.first.start) - 1, 0)
        return [self.systems[i], *self.systems[max(i - 3, 0) : i][::-1], *self.systems[i + 1 : i + 2]]

    def judge(self, statement: Statement, cell: IndexCell | None = None) -> None:
        own, *others = self.nearest(statement) or self.systems[:1]
        trial = self._try(statement, own, cell=cell)
        if trial and trial.finding.verdict == REFUTED and trial.claim.of == "F":
            trial = self._with_own_split(statement, own, trial) or trial
        for other in others if not trial or trial.finding.verdict not in _HOLDS else ():
            rival = self._try(statement, other, cell=cell)
            applies = bool(trial and trial.finding.verdict in (REFUTED, UNDECIDED))
            if (
                rival
                and rival.finding.verdict in _HOLDS
                and not (applies and self._ruled_out(statement, own, other))
            ):
                trial = rival
                break
            if rival and trial is None:
                trial = replace(rival, sense=replace(rival.sense, tentative=True))
        if trial:
            self.trials[statement] = trial
            if trial.finding.verdict in _HOLDS:
                self.score[trial.variant] += 1
                self._bind(statement, trial)

    def _ruled_out(self, statement: Statement, own: Found, other: Found) -> bool:
        """A text is about its own system if that is in its section, or its neighbours hold for it alone."""
        labels = re.findall(
            r"\\(?:label|tag)\{([^{}]+)\}", self.outline.text[other.first.span.start : other.last.span.end]
        )
        lead = self.outline.before(statement.start, 400)
        if any(f"{{{label}}}" in lead or f"({label})" in lead for label in labels):
            return False
        if set(own.statements).isdisjoint(other.statements) or own.first.start > statement.start:
            return False  # a rescaled copy, or nothing has been defined yet
        if own.first.section == statement.section and other.first.section != statement.section:
            return True
        for neighbour in self.outline.statements[
            max(statement.index - 12, own.last.index) : statement.index + 12
        ]:
            if (
                neighbour is not statement
                and neighbour.section == statement.section
                and self.nearest(neighbour)[:1] == [own]
            ):
                mine = self.trials.get(neighbour) or self._try(neighbour, own)
                if mine and mine.system is own and mine.finding.verdict in _HOLDS:
                    theirs = self._try(neighbour, other)
                    if not (theirs and theirs.finding.verdict in _HOLDS):
                        return True
        return False

    def _bind(self, statement: Statement, trial: _Trial) -> None:
        """A numbered point, as X₂, keeps to the one family for which its coordinates hold."""
        mark, claim = trial.sense.mark, trial.claim
        if mark.isdigit() and claim.family is not None:
            rivals = [c for c in trial.sense.claims if c.family not in (None, claim.family)]
            if not any(self.checker(trial.variant).check(c, explain=False).verdict == PROVED for c in rivals):
                self.contexts[trial.system].families[mark] = claim.family

    def _with_own_split(self, statement: Statement, system: Found, trial: _Trial) -> _Trial | None:
        """The author's F is another valid split if the V, FV⁻¹ or R0 after it holds under that split."""
        variant = trial.variant
        for claim in (c for v, c in trial.refuted if v is variant):
            graph = with_new_infections(self.checker(variant).study(), claim)
            for later in self.outline.statements[statement.index + 1 : statement.index + 12] if graph else ():
                assert graph
                own = Variant(graph, "The author's own split into F and V is used.", variant.where)
                attempt = self._try(later, Found(system.statements, [own], None, system.orders))
                if attempt and attempt.claim.of in ("V", "V.inverse", "K", "R0"):
                    if attempt.finding.verdict != PROVED:
                        break
                    system.variants.append(own)
                    self.score[own] = self.score[variant] + 1
                    return self._try(statement, system)
        return None

    def run(self, progress: Callable[[str], None]) -> list[Finding]:
        cells = {}
        for cell in self.glossary.indices:
            statement = Statement(
                [cell.name, cell.formula],
                ["="],
                cell.position,
                cell.position,
                Span(cell.position, cell.position, (0, 0), False),
            )
            statement.section = self.outline.section(cell.position)
            statement.index = bisect_right(self.outline.statements, cell.position, key=lambda s: s.start)
            cells[statement] = cell
        for statement in sorted([*self.outline.statements, *cells], key=lambda s: s.start):
            if (
                statement not in self.trials
                and statement not in self.defining
                and statement not in self.glossary.used
                and not self._is_off(statement, cells)
            ):
                progress(f"line {self.source.place(statement.start)[1]}")
                if statement.signs or "," in statement.sides[0]:
                    self.judge(statement, cells.get(statement))
        findings = {
            s: f
            for s, t in sorted(self.trials.items(), key=lambda e: e[0].start)
            if (f := self._finding(s, t))
        }
        self._name_edits(findings)
        for found in self.unreadable:
            if found.error and self._looks_like_a_model(found):
                findings[found.first] = Finding(
                    UNREAD,
                    f"{found.error.problem} {found.error.remedy}",
                    claim=self._placed(Claim("a system of equations"), found.first),
                )
        return [findings[s] for s in sorted(findings, key=lambda s: s.start)]

    def _is_off(self, statement: Statement, cells: dict[Statement, IndexCell]) -> bool:
        if statement not in cells:
            return False
        line = self.source.line_index(statement.start)
        switches = [
            words for at, words in self.source.directives.items() if at <= line and words in ("on", "off")
        ]
        return switches[-1:] == ["off"] or self.source.directives.get(line) == "skip"

    @staticmethod
    def _looks_like_a_model(found: Found) -> bool:
        return not all(re.match(r"[fgF](?:_\S+)?\s*\(", s.chain[-1]) for s in found.statements.values())

    def _after_unreadable(self, statement: Statement, system: Found) -> bool:
        """Whether a system that could not be read stands nearer, so that the statement may be about that."""
        return any(
            system.first.start < u.first.start < statement.start and self._looks_like_a_model(u)
            for u in self.unreadable
        )

    def _placed(self, claim: Claim, statement: Statement) -> Claim:
        (file, line), (other, end) = self.source.place(statement.start), self.source.place(statement.end)
        return replace(claim, file=file, line=line, end_line=end if other == file else line)

    def _finding(self, statement: Statement, trial: _Trial) -> Finding | None:
        verdict, variant, claim = trial.finding.verdict, trial.variant, trial.claim
        label, notes = trial.sense.label, []
        tentative = self._after_unreadable(statement, trial.system)
        is_epidemic = self.checker(variant).study().infected_if_any()
        if verdict not in _HOLDS and (
            (trial.sense.tentative and statement not in self.copied) or not is_epidemic
        ):
            return None
        if verdict == REFUTED and not tentative:
            top = max(self.score[v] for v, _ in trial.refuted)
            options = [(v, c) for v, c in trial.refuted if self.score[v] == top][:3]
            explained = [
                (v, c, self.checker(v).check(replace(c, label=self._label(label, statement))))
                for v, c in options
                if c.where == options[0][1].where
            ]
            variant, claim, finding = min(explained, key=lambda e: (e[2].verdict != UNREAD, _distance(e[2])))
            if finding.verdict == REFUTED and (
                reason := doubt(self.outline, statement, trial.system, variant.graph, claim, finding)
            ):
                finding = Finding(UNREAD, reason, finding.read_as)
            if finding.verdict == REFUTED and trial.system.first.end:
                notes.append(
                    f"This and the system at line {self.source.place(trial.system.first.start)[1]} "
                    "disagree; the slip may be in either."
                )
        elif verdict == REFUTED:
            finding = Finding(UNREAD, "it does not hold for the system before it, but may be about another.")
        elif verdict in _HOLDS:
            finding = (
                self.checker(variant).check(claim)
                if verdict == THRESHOLD or claim.values is not None
                else trial.finding
            )
        else:
            finding = replace(trial.finding, verdict=UNREAD if verdict != UNDECIDED else verdict)
        trial.variant, trial.claim = variant, claim
        notes += [variant.note] if variant.note and finding.verdict != UNREAD else []
        if (
            verdict in _HOLDS
            and len(self.systems) > 1
            and trial.system is not self.nearest(statement)[0]
            and statement not in self.copied
        ):
            notes.append(f"It holds for the system at line {self.source.place(trial.system.first.start)[1]}.")
        return replace(
            finding,
            notes=(*finding.notes, *notes),
            claim=self._placed(replace(claim, label=label), statement),
        )

    def _label(self, label: str, statement: Statement) -> str:
        return f"{label}, line {self.source.place(statement.start)[1]}"

    def _name_edits(self, findings: dict[Statement, Finding]) -> None:
        by_variant = defaultdict(list)
        for statement, finding in findings.items():
            if (
                finding.verdict in _HOLDS
                or finding.unknown
                or (finding.verdict == REFUTED and finding.claim.values is None)
            ):
                by_variant[self.trials[statement].variant].append(statement)
        for variant, statements in by_variant.items():
            failed = [s for s in statements if findings[s].verdict not in _HOLDS]
            held = [findings[s].claim for s in statements if s not in failed]
            if len(failed) > 1 and (
                edit := one_edit(variant.graph, [(findings[s].claim, findings[s]) for s in failed], held)
            ):
                note = (
                    f"The printed system may be at fault: {edit[0]} would mend this and "
                    f"{len(edit[1]) - 1} more."
                )
                for statement in (failed[i] for i in edit[1]):
                    findings[statement] = replace(
                        findings[statement],
                        notes=(*(n for n in findings[statement].notes if "disagree;" not in n), note),
                    )

    def remarks(self, findings: Sequence[Finding]) -> list[str]:
        judged = {(f.claim.file, f.claim.line) for f in findings}
        defined = {
            d.statement for listed in self.glossary.definitions.values() for d in listed if len(d.sides) == 1
        }
        left = [
            self.source.place(s.start)
            for s in self.outline.statements
            if s.signs
            and s not in self.defining
            and not (
                s in defined and name_of(s.sides[0]) and "matrix" not in s.sides[1] and not s.span.display
            )
            and s not in self.glossary.used
            and (s.span.display or len(s.sides[0]) + len(s.sides[1]) > 24)
            and (s not in self.trials or self.source.place(s.start) not in judged)
        ]
        lines = list(
            dict.fromkeys(
                f"{Path(file).name}:{line}" if len(self.source.files) > 1 else str(line)
                for file, line in left
            )
        )
        shown = f" (lines {', '.join(lines[:25])}{', …' * (len(lines) > 25)})" if lines else ""
        skipped = f", and {self.outline.skipped} were skipped on request" if self.outline.skipped else ""
        count = (
            f"{self.path}: {len(left)} other formulas were not checked{shown}{skipped}. Definitions, "
            "inequalities and statements in words are never checked."
        )
        return [*self.source.remarks, count]


def _rank(finding: Finding) -> int:
    return {THRESHOLD: 0, REFUTED: 1, UNDECIDED: 2, UNREAD: 3}.get(finding.verdict, 4)


def _distance(finding: Finding) -> int:
    """How far a correction is from what was written: the nearest reading is the one that was meant."""
    if not (finding.read_as and finding.correct) or not finding.correct.symbols:
        return 1000 * (finding.correct is None)
    counts = [Counter(n for n in side.walk() if not n.args) for side in (finding.read_as, finding.correct)]
    return (counts[0] - counts[1]).total() + (counts[1] - counts[0]).total()


def _index_sense(reader: Interpreter, statement: Statement, cell: IndexCell) -> Sense | None:
    name, formula = reader.known(cell.name), cell.formula.strip("$* ")
    node = reader.node(formula)
    if name is None or name not in reader.graph.parameters or node is None:
        return None
    claims = reader.claims(statement, [formula], f"sensitivity.{name}", [None])
    if not node.symbols:
        claims += [
            replace(c, values=values)
            for values in reader.value_sets(cell.position, cell.table)[:2]
            for c in claims[:1]
        ]
    numbers = [n for n in reader.context.numbers if n != "R0"][-2:]
    claims += [
        replace(c, where={**c.where, **own})
        for n in numbers
        for own in reader.with_own_R0(statement, n)
        for c in claims[:6]
    ]
    of_something_else = re.search(r"\^\s*\{?\s*(?:\*|\\ast|\\star)", cell.about) and "R" not in cell.about
    return Sense(f"the index of {pretty(tree.sym(name))}", claims, tentative=bool(of_something_else))


def check_document(
    path: Path, model: FlowGraph | None, seconds: float, progress: Callable[[str], None]
) -> tuple[list[Finding], list[str], list[Path]]:
    document = _Document(path, model, seconds)
    findings = document.run(progress)
    return findings, document.remarks(findings), document.source.files


def _chosen(document: _Document, number: int | None) -> tuple[Found, Variant]:
    """The system asked for, in the reading under which most of the document holds."""
    systems = document.systems
    if not 1 <= (1 if number is None else number) <= len(systems):
        raise InputError(
            f"there is no system {number}.", f"The document has {len(systems)}.", file=str(document.path)
        )
    system = systems[(number or 1) - 1]
    if len(system.variants) > 1 and not document.trials.keys() - document.copied:
        for statement in document.outline.statements:
            if (
                statement.signs
                and statement not in document.defining
                and statement not in document.trials
                and document.nearest(statement)[:1] == [system]
            ):
                document.judge(statement)
    return system, max(system.variants, key=lambda variant: document.score[variant])


def document_model(path: Path, number: int | None) -> FlowGraph:
    document = _Document(path, None, limits.CLAIM_SECONDS)
    system, variant = _chosen(document, number)
    lines = [str(document.source.place(s.first.start)[1]) for s in document.systems]
    warnings = (
        [
            f"it has {len(lines)} systems, at lines {', '.join(lines)}. The first is used; choose "
            "with --system."
        ]
        if lines[1:] and number is None
        else []
    )
    graph = with_document_values(variant.graph, system, document.outline, document.glossary)
    return replace(graph, title=path.stem, warnings=(*warnings, *filter(None, [variant.note])))


def document_claims(path: Path, number: int | None) -> list[Claim]:
    """The claims about one system, each in the reading that was judged, for a claims file."""
    document = _Document(path, None, limits.CLAIM_SECONDS)
    system, _ = _chosen(document, number)
    findings = document.run(lambda _: None)
    ours = {document.source.place(s.start) for s, t in document.trials.items() if t.system is system}
    return [
        replace(f.claim, label=f"{f.claim.label}, line {f.claim.line}")
        for f in findings
        if (f.claim.file, f.claim.line) in ours and (f.claim.of or f.claim.holds)
    ]
