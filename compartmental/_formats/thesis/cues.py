"""Cue words in English, Indonesian, Spanish, Portuguese and French. The mathematics comes first."""

from __future__ import annotations

import re

from ..._claims.claim import DISEASE_FREE, ENDEMIC


def _words(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns), re.IGNORECASE)


_POINT = _words(
    r"(?P<free>(?:disease|infection|virus)[- ]*free|\bDFE\b|absence of (?:the )?(?:infection|disease)|"
    r"without (?:infection|disease)|non[- ]?end[eé]mi"
    r"|bebas[- ](?:penyakit|infeksi|virus)|tanpa penyakit|libre de (?:la )?(?:enfermedad|infecci)|"
    r"livre d[ea] (?:doen|infec)|sans (?:maladie|infection))",
    r"end[eéê]mi|interior equilibri|positive (?:equilibri|steady)",
)
EQUILIBRIUM = _words(
    r"equil[ií]bri|équilibre|ekuilibrium|kesetimbangan|keseimbangan|steady state|fixed point|titik "
    r"(?:tetap|kritis)|stationnaire|estacion[aá]ri|\bDFE\b"
)
REDUCTION = _words(
    r"redu[ckz]|rédui|diabaikan|omit|does not appear|decoupl|tidak (?:muncul|mem?p?engaruhi|"
    r"berpengaruh)|rewrit|ditulis|reescri|réécri|subs[iy]st"
)
INITIAL = _words(r"initial|awal|inicia")
SENSITIVITY = _words(r"sensiti[vf]|sensibili|elastici|élastici|elastisi")
NOT_AN_INDEX = _words(r"PRCC|rank corr|sobol|korelasi")
VALUE = _words(r"value|nilai|valor|valeur|baseline|estimat")
NEXT_GENERATION = _words(r"generation|generasi|generaci|geraç|génération|spectral|spektral|espectral")
JACOBIAN = _words(r"jacob|linear[i]|linéar|lineal")
BIFURCATION = _words(r"bifur[ck]|cent(?:er|re) manifold|manifold pusat")
WHERE = _words(r"\b(?:where|with|here|dengan|di ?mana|di sini|donde|siendo|con|onde|com|où|avec)\b")


def point_named(prose: str) -> str | None:
    """The kind of equilibrium that the prose names last."""
    found = list(_POINT.finditer(prose))
    return (DISEASE_FREE if found[-1]["free"] else ENDEMIC) if found else None


def point_named_first(prose: str) -> str | None:
    found = _POINT.search(prose)
    return found and (DISEASE_FREE if found["free"] else ENDEMIC)
