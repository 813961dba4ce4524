"""What the name and the unit of a column say that it measures."""

import re
import unicodedata

from tailcore.data.cells import WITH_UNIT

STRENGTH, EXTREME, MARKET, ANY = "strength", "extreme", "market", "any"

# Patterns are matched against `words`. A higher weight is the likelier subject of a question on that topic.
_SUBJECTS = {
    STRENGTH: {
        r"strength|festigkeit|resist[ae]n|sterkte|hallfast|lujuus|fasthet|wytrzymal|pevnost|rupture|stress|spannung"
        r"|contrainte|\b(mor|uts|ucs|f ?[mtcv]u?|sigma|rm)\b": 6,
        r"load|force|kraft|\blast\b(?! (pk|price|trade))|charge|carga|\bf ?max\b|\blife|cycles|\bhours\b|failure": 3,
    },
    EXTREME: {
        r"\bpeak va\b|flow|discharge|\b00060\b|abfluss|debit|caudal|portata|afvoer|\bq ?(max|m3s|cfs)$": 6,
        r"rain|precip|prcp|niederschlag|neerslag|nederbord|pluie|lluvia|pioggia|chuva|\b(rr|rsk)\b": 6,
        r"\bwave|wvht|\b(hs|hm0|swh)\b|\bloss|claim|schaden|sinistre|damage": 6,
        r"level|stage|gage|gauge|surge|pegel|wasserstand|niveau|\bpeak|\b00065\b|snow|magnitude": 4,
        r"gust|\b(gst|fxx?)\b": 3,
        r"wind|wspd|^q$|\b(tmax|tx)\b|max\w* temp|temp\w* max": 2,
    },
    MARKET: {
        r"adj\w* close": 7,
        r"clos(e|ing)|cloture|schluss|cierre|chiusura|fechamento|slot|dernier|zuletzt|ultimo|settle|\bnav\b": 6,
        r"\b(price|preis|prix|precio|kurs|cours|koers)\b|\b(ret|returns?|rendite|rendement|pnl)\b": 5,
    },
}
_PATTERNS = {topic: [(re.compile(p), w) for p, w in own.items()] for topic, own in _SUBJECTS.items()}
_SIDE = re.compile(
    r"^(open|high|low)\b|\bvol(ume)?\b|change|ouverture|eroffnung|\b(hoch|tief)\b|forecast|\b(sd|se|std|error)\b|\blog\b"
    r"|direction|\b[wm]dir\b|period|\bdays\b|^ag\b|\b(rate|speed) of\b|\b(at|bei) (yield|[0-9])"
)
STIFFNESS = re.compile(r"stiff|\bmoe\b|modul(?!us of rupture)|\be ?(stat|dyn|m|loc|glob)\w*\b|^e$")
DENSITY = re.compile(r"dens|dicht|\brho\b")
NAMING = re.compile(
    r"\b(id|no|nr|num|number|nummer|numero|code|cd|flag|stn|label|serial)$|^(unnamed 0|test run|site|station"
    r"|index|row|specimen|board|beam|sample|piece|probe|obs|run|test|lot|batch|zip|lat\w*|lon\w*)$"
)
CALENDAR = re.compile(
    r"^(water |hydro\w* )?(y+|yr|years?|jahr|annee|ano|anno|jaar|m+|mo|month|monat|mois|mes|dd?|dy|day|tag|jour|dia|doy"
    r"|hh?|hr|hour|stunde|min|minute|week|quarter|date|time|timestamp)$|^year last"
)
SIZE = re.compile(r"width|depth|thick|length|span|diameter|breite|hohe|dicke|lange|largeur|height|\bsize|^[bhl]$")
GRADE = re.compile(r"grade|class|quality|klasse|sort|qualit|species|holzart|product$|material|type")
_UNITS = {
    "mpa": "MPa", "gpa": "GPa", "kpa": "kPa", "hpa": "hPa", "psi": "psi", "ksi": "ksi", "n mm2": "N/mm²",
    "kg m3": "kg/m³", "kg": "kg", "lbf": "lbf", "mm": "mm", "cm": "cm", "m": "m", "ft": "ft", "in": "in",
    "m3s": "m³/s", "m3 s": "m³/s", "cfs": "ft³/s", "m s": "m/s", "kmh": "km/h", "mph": "mph", "kt": "knots",
    "knots": "knots", "degc": "°C", "pct": "%", "usd": "USD", "eur": "EUR", "gbp": "GBP",
}  # fmt: skip
_STRESSES = ("mpa", "psi", "ksi", "n/mm2", "n/mm²")


def words(name: str) -> str:
    """A name in plain lower-case words, without its bracketed unit."""
    name = found[1] if (found := WITH_UNIT.fullmatch(name[:200])) else name[:200]
    name = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name))
    return " ".join(re.findall(r"[^\W_]+", "".join(c for c in name if not unicodedata.combining(c)).casefold()))


def unit_in(name: str) -> str:
    """The unit that ends a name such as mor_mpa, or that one of the US Geological Survey's codes implies."""
    text = words(name)
    if re.search(r"\bpeak va\b|\b00060\b", text):
        return "ft³/s"
    return next((unit for ending, unit in _UNITS.items() if text.endswith(f" {ending}")), "")


def weights(name: str, unit: str) -> dict[str, float]:
    """How much a column looks like the subject of each topic."""
    text, stress = words(name), (unit or unit_in(name)).lower() in _STRESSES
    found: dict[str, float] = {
        topic: max((weight for pattern, weight in own if pattern.search(text)), default=0)
        for topic, own in _PATTERNS.items()
    }
    found[STRENGTH] = 0 if STIFFNESS.search(text) else found[STRENGTH] + 2 * stress
    return {topic: weight / 4 - 0.5 if _SIDE.search(text) else weight for topic, weight in found.items()}


def topic_of(name: str, unit: str) -> str:
    found = weights(name, unit)
    return max(found, key=found.__getitem__) if max(found.values()) > 0 else ANY
