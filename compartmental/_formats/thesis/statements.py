"""The mathematics of a document, cut into statements, each with its place and the prose around it."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..._notation.latex_scanner import group_end
from ..._notation.names import normalised
from .source import Source

_DISPLAYS = "equation|align|alignat|flalign|eqnarray|gather|multline|displaymath|dmath|IEEEeqnarray|numcases"
_OPENING = re.compile(
    rf"\\\\|\\\$|\$\$?|\\[\[(]|\\begin\s*\{{((?:{_DISPLAYS})\*?)\}}|\\ensuremath(?=\{{)|^```\s*math",
    re.MULTILINE,
)
_HEADING = re.compile(
    r"\\(?:chapter|(?:sub)*section)\*?\s*(?:\[[^\]\n]*\])?\{[^\n]*|^#{1,6} [^\n]*|^\*{0,2}(?:\d{1,2}|"
    r"[IVX]+)\.(?:\d+\.?)*\s+[A-Z][^\n$]{2,120}(?<![.:,;])$",
    re.MULTILINE,
)
_NOISE = re.compile(
    r"\\(?:label|tag|hspace|vspace|[hv]?phantom)\*?\s*\{[^{}]*\}|\\(?:nonumber|notag|displaystyle|"
    r"textstyle|scriptstyle|limits|qedhere|allowbreak|hfill|small|footnotesize|ensuremath)(?![a-zA-Z])"
    r"|\\(?:[bB]igg?[lr]?)(?![a-zA-Z])|(?<!\\)\\[,;:! ]|~|\{\}"
)
_TOKEN = re.compile(
    r"\\begin\s*\{[^{}]*\}|\\end\s*\{[^{}]*\}|\\\\\*?(?:\s*\[\s*-?[\d.]+\s*[a-z]{2}\s*\])?|\\(?:left|"
    r"right)\s*(?:\\[a-zA-Z]+|\\.|.)(?<![a-z])"
    r"|\\(?:text|textrm|mbox|intertext|textit|textbf)\s*\{[^{}]*\}|\\[a-zA-Z]+|\\.|:=|<=|>=|"
    r"[{}()\[\]&,;=<>≈≤≥]",
    re.DOTALL,
)
_LAYOUT = re.compile(
    r"\\begin\s*\{(aligned|alignedat|split|gathered|array|cases|dcases|rcases|matrix|eqnarray|"
    r"align)\*?\}(?:\s*\[[tbc]\])?"
)
_SIGNS = {
    "=": "=", ":=": "=", "≈": "=", r"\approx": "=", r"\simeq": "=", r"\equiv": "=", r"\coloneqq": "=",
    r"\triangleq": "=", "<": "<", ">": ">",
    **dict.fromkeys(("<=", "≤", r"\le", r"\leq", r"\leqslant"), "<="),
    **dict.fromkeys((">=", "≥", r"\ge", r"\geq", r"\geqslant"), ">="), r"\ne": "!=", r"\neq": "!=",
    r"\in": "in",
}  # fmt: skip
_ARROWS = (
    r"\Leftrightarrow",
    r"\Rightarrow",
    r"\iff",
    r"\implies",
    r"\Longrightarrow",
    r"\Longleftrightarrow",
    r"\therefore",
)
_CONTINUES = re.compile(
    r"\s*(?:\\q?quad\s*)*(?:[-+=<>≈*]|\\(?:times|cdot|pm|approx|leq?|geq?|right)(?![a-z]))"
)
_UNFINISHED = re.compile(r"(?:[-+=]|\\times|\\cdot)\s*$")
_NUMBERED = re.compile(r"(?:\\q?quad|&|\.{3,}|\\[lc]?dots)\s*\(\s*\d+(?:\.\d+)*[a-z]?\s*\)\s*$")


@dataclass(frozen=True)
class Span:
    """One piece of mathematics, from its opening delimiter to past its closing one."""

    start: int
    end: int
    body: tuple[int, int]
    display: bool


@dataclass(eq=False)
class Statement:
    sides: list[str]
    signs: list[str]
    start: int
    end: int
    span: Span
    index: int = 0
    section: int = 0
    follows: bool = False  # after an arrow of implication
    directive: dict[str, str] = field(default_factory=dict)

    @property
    def chain(self) -> list[str]:
        """The sides up to the first sign that is not =."""
        return self.sides[
            : 1 + next((i for i, sign in enumerate(self.signs) if sign != "="), len(self.signs))
        ]


class Outline:
    def __init__(self, source: Source) -> None:
        self.source, self.text = source, source.text
        self.spans = list(_spans(source.text))
        self.headings = [m.start() for m in _HEADING.finditer(source.text)]
        self.breaks = [0, *(m.end() for m in re.finditer(r"\n[ \t]*\n", source.text)), len(source.text)]
        self.statements: list[Statement] = []
        self.skipped = 0
        self.lead: dict[Span, str] = {}  # the prose since the mathematics before
        pending, switched_off, end = sorted(source.directives.items(), reverse=True), False, 0
        for span in self.spans:
            self.lead[span], end = source.text[max(end, span.start - 2000) : span.start], span.end
            directive: dict[str, str] = {}
            while pending and pending[-1][0] <= source.line_index(span.end):
                words = pending.pop()[1].replace(",", " ").split()
                switched_off = "off" in words or (switched_off and "on" not in words)
                directive |= {
                    key.lower(): value
                    for key, _, value in (word.partition("=") for word in words)
                    if key not in ("on", "off")
                }
            found = _statements(source.text, span)
            if switched_off or "skip" in directive:
                self.skipped += sum(bool(s.signs) for s in found)
                continue
            for statement in found:
                statement.index, statement.section, statement.directive = (
                    len(self.statements),
                    self.section(statement.start),
                    directive,
                )
                self.statements.append(statement)

    def section(self, position: int) -> int:
        return bisect_right(self.headings, position)

    def paragraph(self, position: int) -> tuple[int, int]:
        i = min(bisect_right(self.breaks, position), len(self.breaks) - 1)
        return self.breaks[i - 1], self.breaks[i]

    def before(self, position: int, length: int) -> str:
        """The text before a position, within its section."""
        section = self.section(position)
        return self.text[max(position - length, self.headings[section - 1] if section else 0) : position]


def _spans(text: str) -> Iterator[Span]:
    position, missing = 0, set()
    while found := _OPENING.search(text, position):
        opening, position = found[0], found.end()
        if opening == "\\ensuremath":
            if (end := group_end(text, position, position + 5000)) > 0:
                yield Span(found.start(), end, (position + 1, end - 1), False)
                position = end
            continue
        closing = (
            f"\\end{{{found[1]}}}"
            if found[1]
            else {"\\[": "\\]", "\\(": "\\)", "$": "$", "$$": "$$"}.get(
                opening, "```" if "`" in opening else ""
            )
        )
        if not closing or closing in missing:
            continue
        end = text.find(closing, position)
        if end < 0:
            missing.add(closing)
        # A lone dollar sign, as in a price, must not swallow the paragraphs after it.
        elif closing not in ("$", "\\)") or not re.search(r"\n[ \t]*\n", text[position:end]):
            yield Span(found.start(), end + len(closing), (position, end), closing not in ("$", "\\)"))
            position = end + len(closing)


def _same_length(pattern: re.Pattern[str], text: str) -> str:
    return pattern.sub(lambda m: " " * len(m[0]), text)


def _unwrapped(text: str) -> str:
    """Without the environments and braces that only lay out rows. Every character keeps its place."""
    text = _same_length(_NOISE, text)
    text = _same_length(re.compile(r"\A\s*\{\s*\d+\s*\}|\A\s*\{[rclRCL]+\}"), text)
    position = 0
    for _ in range(50):
        found = _LAYOUT.search(text, position)
        if not found:
            break
        position, before = found.end(), text[: found.start()].rstrip()
        brace = re.search(r"\\left\s*(?:\\\{|\\lbrace|\.)\s*\Z", before)
        before = before[: brace.start()].rstrip() if brace else before
        is_value = found[1] in ("array", "cases", "dcases", "matrix") and re.search(
            r"(?:[=(\[|+-]|\\left\s*\\?\w+)[\s&]*\Z", before
        )
        closing = re.compile(rf"\\end\s*\{{{found[1]}\*?\}}(?:\s*\\right\s*(?:\.|\\\}}))?").search(
            text, position
        )
        if closing and is_value and brace:  # \left\{ with an array is the cases environment
            columns = re.compile(r"\s*\{[^{}]*\}").match(text, position)
            start, end = brace.start(), columns.end() if columns and found[1] == "array" else position
            text = (
                text[:start]
                + r"\begin{cases}".ljust(end - start)
                + text[end : closing.start()]
                + r"\end{cases}".ljust(len(closing[0]))
                + text[closing.end() :]
            )
            position = end
        elif closing and not is_value:
            spec = (
                re.compile(r"\s*(?=\{)").match(text, position) if found[1] in ("array", "alignedat") else None
            )
            end = max(group_end(text, spec.end()), position) if spec else position
            start = brace.start() if brace else found.start()
            text = (
                text[:start]
                + " " * (end - start)
                + text[end : closing.start()]
                + " " * len(closing[0])
                + text[closing.end() :]
            )
    return text


def _top_level(text: str, brackets: bool) -> Iterator[re.Match[str]]:
    """The tokens outside every group and environment, and if asked, outside every bracket."""
    depth = 0
    for found in _TOKEN.finditer(text):
        token = found[0]
        opens = (
            token == "{"
            or token.startswith("\\begin")
            or (brackets and (token in ("(", "[", "\\{") or re.match(r"\\left\W", token)))
        )
        closes = (
            token == "}"
            or token.startswith("\\end")
            or (brackets and (token in (")", "]", "\\}") or re.match(r"\\right\W", token)))
        )
        if not depth and not opens and not closes:
            yield found
        depth = max(depth + bool(opens) - bool(closes), 0)


def _rows(text: str) -> str:
    """The text with a semicolon for each row break that ends a statement, and no alignment marks."""
    characters, breaks = list(text), []
    for found in _top_level(text, False):
        if found[0].startswith("\\\\"):
            breaks.append(found.span())
    starts, stops = [0, *(end for _, end in breaks)], [*(start for start, _ in breaks), len(text)]
    for start, stop in zip(starts, stops, strict=True):
        if numbered := _NUMBERED.search(text[start:stop].rstrip()):
            characters[start + numbered.start() : stop] = " " * (stop - start - numbered.start())
    for found in _top_level(text, False):
        if found[0] == "&":
            characters[found.start()] = " "
    plain = "".join(characters)
    for (start, end), before, after in zip(breaks, starts, stops[1:], strict=False):
        row, previous = plain[end:after], plain[before:start]
        has_sign = any(m[0] in _SIGNS for m in _top_level(row, True))
        starts_anew = (
            has_sign
            and re.match(r"\s*[-+]", row)
            and not previous.strip().endswith(("=", "+", "-"))
            and re.search(r"=\s*0[\s,.]*$", previous)
        )
        joined = (
            (_CONTINUES.match(row) and not starts_anew)
            or _UNFINISHED.search(previous)
            or (not has_sign and row.strip() and not re.search(r"[,.;]\s*$", previous))
        )
        characters[start:end] = (" " if joined else "\0") * (end - start)
        if joined and (comma := re.search(r"[,.]\s*$", previous)):
            characters[before + comma.start()] = " "
        if joined and (quad := re.match(r"\s*(?:\\q?quad\s*)+", row)):
            characters[end : end + quad.end()] = " " * quad.end()
    return "".join(characters)


def _statements(whole: str, span: Span) -> list[Statement]:
    offset, found = span.body[0], []
    if span.body[1] - offset > 100_000:
        return []
    for row in re.finditer(r"[^\0]+", _rows(_unwrapped(whole[offset : span.body[1]]))):
        text, tokens = row[0], list(_top_level(row[0], True))
        signs = [m.start() for m in tokens if m[0] in _SIGNS]
        cuts, start, follows = [], 0, False
        for m in tokens:
            word = (
                m[0].startswith(("\\text", "\\mbox", "\\intertext"))
                and re.search(r"\{\s|\s\}|\s\w|\{(?:and|dan|or|atau|where|dengan|y|e|et)\}", m[0])
                and not text[: m.start()].rstrip().endswith(("_", "^"))
            )
            decimal = (
                m[0] == ","
                and text[m.start() - 1 : m.start()].isdigit()
                and text[m.end() : m.end() + 1].isdigit()
            )
            between = (
                bool(signs)
                and signs[0] < m.start()
                and any(start < p < m.start() for p in signs)
                and not _CONTINUES.match(text, m.end())
            )
            if (
                word
                or m[0] in _ARROWS
                or (m[0] in (",", ";", r"\quad", r"\qquad") and not decimal and between)
            ):
                cuts.append((start, m.start(), follows))
                start, follows = m.end(), m[0] in _ARROWS
        cuts.append((start, len(text), follows))
        for start, end, follows in cuts:
            marks = [m for m in tokens if m[0] in _SIGNS and start <= m.start() < end]
            edges = zip([start, *(m.end() for m in marks)], [*(m.start() for m in marks), end], strict=True)
            sides = [_tidy(text[a:b]) for a, b in edges]
            if piece := text[start:end].strip():
                first = offset + row.start() + text.index(piece, start)
                found.append(
                    Statement(
                        sides,
                        [_SIGNS[m[0]] for m in marks],
                        first,
                        first + len(piece) - 1,
                        span,
                        follows=follows,
                    )
                )
    return found


def _tidy(side: str) -> str:
    side = re.sub(r"\\q?quad(?![a-z])|\\left\s*\.|\\right\s*\.", " ", side)
    side = re.sub(
        r"\\(?:mathrm|text|operatorname|rm)\s*\{\s*(d\s*\w?)\s*\}|\{\s*\\rm\s+(d)\s*\}", r"\1\2", side
    )
    return normalised("$" + " ".join(side.split()))[1:].strip(" ,.;:")
