import json
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support import FILES, paper, same

from compartmental import CompartmentalError, InputError, check_file, derive, load

CHAPTER = (FILES / "chapter.tex").read_text()
VERDICTS = {13: "proved", 15: "proved", 18: "proved", 19: "refuted", 21: "proved"}


@pytest.fixture
def checked(tmp_path):
    def verdicts(text, name="thesis.tex"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return {v.line: v.verdict for v in check_file(tmp_path / name)}

    return verdicts


def test_a_chapter(checked):
    assert checked(CHAPTER) == VERDICTS


@pytest.mark.parametrize("derivative", [r"\dot{#1}", "#1'(t)", r"\dfrac{\mathrm{d}#1}{\mathrm{d}t}"])
def test_ways_to_write_a_derivative(checked, derivative):
    assert checked(CHAPTER.replace(r"\frac{d#1}{dt}", derivative)) == VERDICTS


def test_markdown(checked):
    text = "$$S' = a - bSI - dS$$\n$$I' = bSI - (c + d)I$$\n\nSo $R_0 = \\frac{ab}{d(c - d)}$.\n"
    assert checked(text, "thesis.md") == {4: "refuted"}


def test_garbled_mathematics_affects_only_itself(checked):
    found = checked(CHAPTER.replace(r"\frac{k}{\beta}", r"\frac{k}{\beta + }"))
    assert {18: "unread"} | found == VERDICTS | {18: "unread"}


def test_a_comment_skips_a_formula(checked):
    found = checked(CHAPTER.replace("\\begin{align}\nS^*", "\\begin{align} % compartmental: skip\nS^*"))
    assert "refuted" not in found.values()


def test_a_slip_in_the_system_is_named(command, tmp_path):
    text = CHAPTER.replace(r"- (\gamma + \mu) I", r"- (\gamma - \mu) I").replace(r"\Ro + 1", r"\Ro - 1")
    (tmp_path / "thesis.tex").write_text(text)
    assert "changing the sign of μ" in command("check", "thesis.tex").stdout


@pytest.mark.parametrize(
    ("birth", "text"),
    [
        ("b", r"With $R_v = (1 - p) R_0$, where $R_0 = \frac{\beta b}{d(d + \gamma)}$."),
        ("b(N)", r"Here $N = S + I$ and $R_0 = \frac{\beta}{d + \gamma}$."),
        ("b", r"Let $N = S + I$. Suppose that $N' = 0$."),
        ("b", r"The equilibrium is drawn in the $(\beta, I)$ plane."),
        ("b", r"At the equilibrium, $\mathcal{R}(\beta, 1) = 1$."),
    ],
)
def test_no_false_accusation(checked, birth, text):
    system = rf"$$S' = (1 - p){birth} - \beta SI - dS$$ $$I' = \beta SI - (d + \gamma)I$$"
    assert "refuted" not in checked(f"{system}\n\n{text}").values()


def test_input_files(checked, tmp_path):
    (tmp_path / "part.tex").write_text(CHAPTER)
    assert checked(r"\input{part}") == VERDICTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("No mathematics.", "Looked for"),
        (r"\input{thesis}", "itself|loop"),
        (r"\input{../outside}", "outside"),
        (r"\def\a{\a\a} $\a$", "macro"),
    ],
)
def test_refusals(checked, text, message):
    with pytest.raises(InputError, match=message):
        checked(text)


def test_a_document_serves_as_a_model():
    assert same(derive(load(FILES / "chapter.tex")).R0.formula, "beta*Lambda/(mu*(gamma + mu))")


def test_converted_claims_keep_their_verdicts(command):
    assert command("convert", FILES / "chapter.tex", "-o", "model.toml").returncode == 0
    claims = json.loads(command("check", "model-claims.toml", "--format", "json").stdout)["claims"]
    assert [claim["verdict"] for claim in claims] == list(VERDICTS.values())


def test_word(tmp_path):
    pypandoc = pytest.importorskip("pypandoc")
    pypandoc.convert_text(CHAPTER, "docx", format="latex", outputfile=str(tmp_path / "thesis.docx"))
    assert [v.verdict for v in check_file(tmp_path / "thesis.docx")] == list(VERDICTS.values())


@pytest.mark.parametrize(("name", "language"), [("seir", "en"), ("svir", "id"), ("limited-treatment", "id")])
def test_our_own_appendix_is_not_refuted(tmp_path, name, language):
    only = [
        "equations",
        "disease_free",
        "next_generation",
        "R0",
        "endemic",
        "jacobian",
        "sensitivity",
        "values",
    ]
    derive(paper(name)).save(tmp_path / "appendix.tex", only=only, language=language)
    verdicts = [v.verdict for v in check_file(tmp_path / "appendix.tex")]
    assert "refuted" not in verdicts
    assert verdicts.count("proved") >= 10


NOISE = [
    "",
    "$",
    "$$",
    "{",
    "}",
    "&",
    "=",
    "\\",
    "\\\\",
    "%",
    "^",
    "_",
    ",",
    "(",
    "0",
    r"\end{align}",
    r"\def",
]


@settings(max_examples=80, suppress_health_check=list(HealthCheck))
@given(
    st.lists(st.tuples(st.integers(0, len(CHAPTER)), st.integers(0, 9), st.sampled_from(NOISE)), max_size=4)
)
def test_a_damaged_document_gives_verdicts_or_our_own_error(checked, edits):
    text = CHAPTER
    for place, length, noise in edits:
        text = text[:place] + noise + text[place + length :]
    with suppress(CompartmentalError):
        assert set(checked(text).values()) <= {"proved", "refuted", "threshold", "undecided", "unread"}
