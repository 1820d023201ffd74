"""R0 as a SymPy formula, beside pyr0compute and a tuned SymPy script. More model files may be named."""

import signal
import sys
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from time import process_time

import families
import sympy as sp
from pyr0compute import R0Model

from compartmental import Gap, derive, load

ROOT = Path(__file__).parent.parent
PATIENCE = 20


def seconds(work: Callable[[], object]) -> float:
    """The best of three after a warm-up, with SymPy's cache emptied for both sides alike."""
    times = []
    while len(times) < 4 and sum(times[1:]) < 2:
        sp.core.cache.clear_cache()
        signal.alarm(PATIENCE)
        start = process_time()
        try:
            work()
        finally:
            signal.alarm(0)
        times.append(process_time() - start)
    return min(times[1:])


def ours(path: Path) -> object:
    return derive(load(path)).R0.formula


def by_peer(equations: dict[str, str], infected: list[str]) -> object:
    return R0Model(equations, infected=infected).R0


def by_script(equations: dict[str, sp.Expr], infected: list[str]) -> sp.Expr:
    """For staged models: told the point and the split, one LU solve, and no simplification."""
    x, S = [sp.Symbol(name) for name in infected], sp.Symbol("S")
    J = sp.Matrix([equations[name] for name in infected]).jacobian(x)
    V = -J.xreplace({S: 0})
    F = (J + V).xreplace({S: sp.Symbol("Lambda") / sp.Symbol("mu")})
    return (F[0, :] * V.LUsolve(sp.eye(len(x))[:, 0]))[0]


def _give_up(*_: object) -> None:
    raise TimeoutError


def against_peer(paths: list[Path]) -> None:
    ratios = {}
    for path in paths:
        model = load(path)
        try:
            infected, mine = list(derive(model).infected), seconds(partial(ours, path))
        except Gap:
            continue
        try:
            equations = {name: str(rate) for name, rate in model.equations.items()}
            ratios[path] = seconds(partial(by_peer, equations, infected)) / mine
            print(f"{path.stem}: {1000 * mine:.1f} ms, {ratios[path]:.1f} times as fast")
        except Exception as error:
            print(f"{path.stem}: {1000 * mine:.1f} ms; pyr0compute gave {type(error).__name__}")
    mean, least = geometric_mean(ratios.values()), min(ratios.values())
    print(f"against pyr0compute on {len(ratios)} models: geometric mean {mean:.1f}, least {least:.1f}")


def against_script(path: Path) -> None:
    path.write_text(families.staged(32))
    model = load(path)
    script = partial(by_script, model.equations, list(derive(model).infected))
    # In turns, so that both meet the same load. Both start from a model that has been read.
    rounds = [(seconds(script), seconds(lambda: derive(model).R0.formula)) for _ in range(5)]
    theirs, mine = map(min, zip(*rounds, strict=True))
    print(f"against the SymPy script on staged 32: {1000 * mine:.0f} ms, {theirs / mine:.1f} times as fast")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGALRM, _give_up)
    with tempfile.TemporaryDirectory() as scratch:
        against_script(Path(scratch, "staged.toml"))
    shipped = [*ROOT.glob("derivations/*/*.toml"), *ROOT.glob("compartmental/examples/*.toml")]
    against_peer([*map(Path, sys.argv[1:])] or sorted(path for path in shipped if "claims" not in path.stem))
