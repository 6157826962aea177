"""The words with which people label a row that sums up the rows above it."""

import re
import unicodedata
from enum import IntEnum


class Wording(IntEnum):
    NONE = 0
    DOUBTFUL = 1
    """Also a name, a country or a category, such as Max, SE or all."""
    SURE = 2


# Without accents, and in lower case.
_SURE = """
    total totals subtotal overall sum sums mean means average averages avg median variance stdev stddev std
    deviation minimum maximum summary result resultat resultado
    summe gesamt gesamtsumme gesamtergebnis insgesamt zwischensumme mittelwert durchschnitt standardabweichung stabw
    varianz ergebnis totaux somme moyenne mediane ecart totales suma promedio mediana desviacion varianza totale somma
    deviazione soma desvio totaal gemiddelde standaarddeviatie summa totalt medelvarde gennemsnit gjennomsnitt yhteensa
    keskiarvo razem ogolem srednia celkem soucet prumer spolu osszesen atlag toplam ortalama ukupno skupaj jumlah
    kokku keskmine vidurkis priemer povprecje prosjek prosek mitjana mittelw mittelwerte rerata
    μεσος ממוצע المتوسط میانگین جمع औसत เฉลี่ย
    итог итого всего сумма среднее разом усього середнє общо συνολο المجموع الاجمالي סהכ कुल รวม
    合计 总计 小计 总和 合計 總計 総計 小計 平均 平均值 平均値 均值 标准差 標準差 標準偏差
    중앙값 합계 총계 평균 표준편차
"""
_DOUBTFUL = """
    m sd se sem s n min max var cv ci iqr range all count standard st tot ave mw mittel media medio medel snitt moy som
    sous ialt ensemble alle tous todos anzahl pooled combined grand rata tong trung ø σ μ ∑ x
"""


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter) and letter not in '"״')


_SURE_WORDS = frozenset(_folded(_SURE).split())
_DOUBTFUL_WORDS = frozenset(_folded(_DOUBTFUL).split())
_COMPANIONS = frozenset(("of", "de", "dev", "err", "error", "type", "general", "geral", "column", "sample", "value"))
_FURTHER_STATISTIC = re.compile(
    r"q[13]|[0-9.]+ ?%.*|[tzfp]|df|[tzfp][ -](value|test|statistic|wert)|cv ?%|% ?cv|rsd|mad|mode|missing|sig\.?|"
    r".*(quartile|percentile|quantile|skewness|kurtosis|limit|bound|cohen).*|(1st|3rd) qu\.?|"
    r"(lower|upper)\b.*|.*\b(ci|ki|ic|[lu]cl)\b.*"
)
_MOST_WORDS = 5
_WORD = re.compile(r"[^\s\-:;,.()\[\]/=*_±]+")


def names_a_statistic(label: str) -> bool:
    """Such as Q1, 75% or p-value, which mean a summary only below another."""
    return bool(wording(label) or _FURTHER_STATISTIC.fullmatch(_folded(label)))


def wording(label: str) -> Wording:
    """A label is surely a summary's if it starts or ends with one of the words, as "Total (n = 9)" does."""
    words = _WORD.findall(label.lower() if label.isascii() else _folded(label))
    if not words or len(words) > _MOST_WORDS:
        return Wording.NONE
    if words[0] in _SURE_WORDS or words[-1] in _SURE_WORDS:
        return Wording.SURE
    if words[0] in _DOUBTFUL_WORDS and not words[-1].isdigit():
        return Wording.DOUBTFUL
    return Wording.NONE


def is_bare(label: str) -> bool:
    """Whether it has no words but these, so that "Grand total" is and "total hip" is not."""
    words = _WORD.findall(_folded(label))
    return all(word in _SURE_WORDS | _DOUBTFUL_WORDS | _COMPANIONS or word.isdigit() for word in words)
