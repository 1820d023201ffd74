"""The subcommands and their options. Each hands over to `actions`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from .._base import limits

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)

Model = Annotated[Path, typer.Argument(metavar="MODEL", help="A .toml model, an SBML file, or a document.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Its ending sets the format.")]
Format = Annotated[str | None, typer.Option("--format", metavar="F", help="text, json, tex, pdf, html, md or docx.")]
Set = Annotated[list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="A parameter's value, or a class's initial size.")]
Table = Annotated[Path | None, typer.Option("--values", metavar="CSV", help="A table of parameter values.")]
Which = Annotated[int | None, typer.Option("--system", metavar="N", help="Which of a document's systems, from 1.")]
Language = Annotated[str, typer.Option("--lang", metavar="en|id", help="English or Indonesian.")]
Method = Annotated[str, typer.Option(metavar="adaptive|euler|rk4", help="How to integrate.")]
Step = Annotated[str | None, typer.Option(metavar="H", help="The fixed step, or the spacing of adaptive output.")]
Reduced = Annotated[bool, typer.Option("--reduced", help="Drop the classes that feed nothing back.")]
Proportions = Annotated[bool, typer.Option("--proportions", help="Rescale each class by its population.")]


def _version(asked: bool) -> None:
    if asked:
        from .. import __version__

        print(f"compartmental {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")] = False,
) -> None:
    """Exact algebra for compartmental epidemic models.

    \b
    Examples:
      compartmental new model.toml
      compartmental derive model.toml -o appendix.pdf
      compartmental check thesis.tex
      compartmental simulate model.toml --until 200 -o run.csv
      compartmental plot model.toml bifurcation -o branches.png
      compartmental convert thesis.tex -o model.toml
    """


@app.command()
def new(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The model file to write.")] = Path("model.toml"),
    example: Annotated[str, typer.Option(metavar="NAME", help="seir, sir, vaccine, vector or treatment.")] = "seir",
) -> None:
    """Write a starter model to edit.

    \b
    Example:
      compartmental new dengue.toml --example vector
    """
    from . import actions

    actions.new(file, example)


@app.command()
def derive(
    model: Model,
    output: Output = None,
    format: Format = None,
    only: Annotated[list[str] | None, typer.Option(metavar="KEY,...", help="Only these steps, such as R0,endemic.")] = None,
    set_: Set = None,
    values: Table = None,
    lang: Language = "en",
    timeout: Annotated[float, typer.Option(metavar="S", min=0, help="Seconds for all the steps.")] = limits.SECONDS,
    fragment: Annotated[bool, typer.Option("--fragment", help="LaTeX to \\input, with no preamble.")] = False,
    reduced: Reduced = False,
    proportions: Proportions = False,
    system: Which = None,
) -> None:
    """Derive equilibria, R0, stability and sensitivity.

    \b
    Example:
      compartmental derive model.toml --only R0,endemic --set beta=0.4
    """
    from . import actions

    graph = actions.loaded(model, system, set_, values, reduced, proportions)
    actions.derive(graph, output, format, only, lang, timeout, fragment, [model, values or model])


@app.command()
def check(
    files: Annotated[list[Path] | None, typer.Argument(metavar="FILE...", help="Claims files or documents; or a model, with --claim.")] = None,
    model: Annotated[Path | None, typer.Option(metavar="MODEL", help="The model, in place of the file's own.")] = None,
    claim: Annotated[list[str] | None, typer.Option(metavar="TEXT", help="A claim typed here.")] = None,
    of: Annotated[str | None, typer.Option(metavar="SUBJECT", help="What a typed formula equals, such as state.S.")] = None,
    at: Annotated[str | None, typer.Option(metavar="POINT", help="disease-free or endemic, for typed claims.")] = None,
    given: Annotated[list[str] | None, typer.Option(metavar="TEXT", help="A hypothesis of the typed claims.")] = None,
    set_: Set = None,
    output: Output = None,
    format: Format = None,
    timeout: Annotated[float, typer.Option(metavar="S", min=0, help="Seconds for each claim.")] = limits.CLAIM_SECONDS,
) -> None:
    """Check claims, or the formulas of a thesis.

    \b
    Examples:
      compartmental check thesis.tex -o errata.pdf
      compartmental check model.toml --claim "R0 = beta/(gamma + mu)"
    """
    from . import actions

    typed = actions.typed_claims(claim or [], of, at, given or [])
    raise typer.Exit(actions.check(files or [], model, typed, set_, output, format, timeout))


@app.command()
def simulate(
    model: Model,
    until: Annotated[str, typer.Option(metavar="T", help="The end time.")],
    method: Method = "adaptive",
    step: Step = None,
    set_: Set = None,
    values: Table = None,
    output: Output = None,
    lang: Language = "en",
    system: Which = None,
) -> None:
    """Solve the equations in time, to CSV or to a figure.

    \b
    Example:
      compartmental simulate model.toml --until 100 --method rk4 --step 0.5 -o run.csv
    """
    from . import actions

    actions.simulate(actions.loaded(model, system, set_, values), until, method, step, output, lang, [model, values or model])


@app.command()
def plot(
    model: Model,
    kind: Annotated[str, typer.Argument(metavar="KIND", help="diagram, series, methods, sweep, R0, threshold, sensitivity, prcc, phase or bifurcation.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help=".png, .pdf or .svg; .tex for the diagram.")],
    parameter: Annotated[list[str] | None, typer.Option(metavar="NAME", help="The parameter to vary; twice for threshold.")] = None,
    class_: Annotated[list[str] | None, typer.Option("--class", metavar="NAME", help="A class to show; twice for phase.")] = None,
    value: Annotated[list[str] | None, typer.Option(metavar="X", help="A value of the parameter, or an end of its axis.")] = None,
    until: Annotated[str | None, typer.Option(metavar="T", help="The end time.")] = None,
    method: Method = "adaptive",
    step: Step = None,
    set_: Set = None,
    values: Table = None,
    lang: Language = "en",
    system: Which = None,
) -> None:
    """Draw one figure.

    \b
    Example:
      compartmental plot model.toml sweep --parameter beta --class I -o sweep.png
    """
    from .._api.figures import figure_options, save_figure
    from .._analysis.study import Study
    from . import actions

    options = figure_options(parameter or (), class_ or (), value or (), until, step, method)
    save_figure(Study(actions.loaded(model, system, set_, values)), kind, options, output, lang, [model, values or model])


@app.command()
def convert(
    source: Annotated[Path, typer.Argument(metavar="IN", help="A .toml model, an SBML file, or a document.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help=".toml, or .xml for SBML.")],
    set_: Set = None,
    values: Table = None,
    reduced: Reduced = False,
    proportions: Proportions = False,
    system: Which = None,
) -> None:
    """Write a model as TOML or SBML. From a document, its claims are written too.

    \b
    Example:
      compartmental convert thesis.tex -o model.toml
    """
    from . import actions

    graph = actions.loaded(source, system, set_, values, reduced, proportions)
    actions.convert(graph, source, output, system, with_claims=not (reduced or proportions), inputs=[source, values or source])
