"""The words with which people label a row that sums up others, and the statistics that each word stands for."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from exactorth.arithmetic.aliases import Array

Statistics: TypeAlias = Callable[[Array], list[float]]


def total(values: Array) -> list[float]:
    return [values.sum()]


def any_moment(values: Array) -> list[float]:
    return [values.sum(), values.mean(), *_spread(values)]


def _spread(values: Array) -> list[float]:
    variance, n = values.var(), len(values)
    unbiased = variance * n / max(n - 1, 1)
    return [unbiased**0.5, unbiased, (unbiased / n) ** 0.5, variance**0.5, variance]


# For each kind of statistic: the words that mean little else, and those that may also be a name, a country or a size.
_VOCABULARY: list[tuple[Statistics, str, str]] = [
    (
        lambda values: [values.sum(), values.mean()],
        """total totals subtotal overall sum sums summary result resultat resultado summe gesamt gesamtsumme
        gesamtergebnis insgesamt zwischensumme ergebnis totaux somme totales suma totale somma soma totaal summa totalt
        yhteensa razem ogolem celkem soucet spolu osszesen toplam ukupno skupaj jumlah kokku جمع итог итого всего сумма
        разом усього общо συνολο المجموع الاجمالي סהכ कुल รวม 合计 总计 小计 总和 合計 總計 総計 小計 합계 총계""",
        "all alle tous todos tot som sous ialt ensemble pooled combined grand tong σ ∑",
    ),
    (
        lambda values: [values.mean(), np.median(values)],
        """mean means average averages avg median mittelwert mittelw mittelwerte durchschnitt moyenne mediane promedio
        mediana gemiddelde medelvarde gennemsnit gjennomsnitt keskiarvo srednia prumer atlag ortalama keskmine vidurkis
        priemer povprecje prosjek prosek mitjana rerata μεσος ממוצע المتوسط میانگین औसत เฉลี่ย среднее середнє
        平均 平均值 平均値 均值 중앙값 평균""",
        "m ave mw mittel media medio medel snitt moy rata trung ø μ x",
    ),
    (
        _spread,
        """variance stdev stddev std deviation standardabweichung stabw varianz ecart desviacion varianza deviazione
        desvio standaarddeviatie 标准差 標準差 標準偏差 표준편차""",
        "sd se sem s var standard st",
    ),
    (lambda values: [values.min(), values.max(), np.ptp(values)], "minimum maximum", "min max range"),
    (lambda values: [len(values)], "", "n count anzahl"),
]


def _words(label: str) -> list[str]:
    """Without accents, and in lower case."""
    if not label.isascii():
        letters = unicodedata.normalize("NFKD", label.casefold().replace("ł", "l"))
        label = "".join(letter for letter in letters if not unicodedata.combining(letter) and letter not in '"״')
    return re.findall(r"[^\s\-:;,.()\[\]/=*_±]+", label.lower())


_CLEAR = {word: statistics for statistics, words, _ in _VOCABULARY for word in _words(words)}
_KNOWN = _CLEAR | {word: statistics for statistics, _, words in _VOCABULARY for word in _words(words)}
_COMPANIONS = ("of", "de", "dev", "err", "error", "type", "general", "geral", "column", "sample", "value")
_MOST_WORDS = 5
_UNCHECKED_STATISTIC = re.compile(
    r"q[13]|[0-9 ]+%.*|[tzfp]|df|[tzfp] (value|test|statistic|wert)|%? ?cv ?%?|iqr|rsd|mad|mode|missing|sig|"
    r".*(quartile|percentile|quantile|skewness|kurtosis|limit|bound|cohen).*|(1st|3rd) qu|"
    r"(lower|upper)\b.*|.*\b(ci|ki|ic|[lu]cl)\b.*"
)


@dataclass(frozen=True)
class Wording:
    statistics: Statistics
    is_clear: bool
    """Whether it has a word that means little else, as "total hip" has and "Max" has not."""
    is_plain: bool
    """Whether it also has no foreign word, as "Grand total (n = 9)" has not."""


def wording(label: str) -> Wording | None:
    """What a label says that starts or ends with one of the words."""
    words = _words(label)
    if not 0 < len(words) <= _MOST_WORDS:
        return None
    is_clear = words[0] in _CLEAR or words[-1] in _CLEAR
    if not is_clear and (words[0] not in _KNOWN or words[-1].isdigit()):
        return None
    is_plain = is_clear and all(word in _KNOWN or word in _COMPANIONS or word.isdigit() for word in words)
    # The last word goes first, for the sake of "Overall SD" and "Total N".
    return Wording(_KNOWN.get(words[-1]) or _KNOWN[words[0]], is_clear, is_plain)


def names_a_statistic(label: str) -> bool:
    """Also such as Q1, 75% or p-value, which mean a summary only below another."""
    return bool(wording(label) or _UNCHECKED_STATISTIC.fullmatch(" ".join(_words(label))))
