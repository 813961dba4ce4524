"""The names of the months, and their abbreviations, in the main European languages."""

import unicodedata
from functools import lru_cache

_LANGUAGES = (  # an abbreviation that two months share belongs to the earlier language
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januari februari marts april maj juni juli augusti september oktober november desember",
    "janner feber maerz april mai juni juli august setiembre oktober november dezember",
    "styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien pazdziernik listopad grudzien",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia wrzesnia pazdziernika listopada grudnia",
    "leden unor brezen duben kveten cerven cervenec srpen zari rijen listopad prosinec",
    "ledna unora brezna dubna kvetna cervna cervence srpna zari rijna listopadu prosince",
    "tammikuuta helmikuuta maaliskuuta huhtikuuta toukokuuta kesakuuta heinakuuta elokuuta syyskuuta lokakuuta "
    "marraskuuta joulukuuta",
    "январь февраль март апрель маи июнь июль август сентябрь октябрь ноябрь декабрь",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
)
_MONTHS = {"mrz": 3, "mrt": 3}
for _names in _LANGUAGES:
    for _month, _name in enumerate(_names.split(), 1):
        for _length in range(3, len(_name) + 1):
            _MONTHS.setdefault(_name[:_length], _month)
del _MONTHS["jui"], _MONTHS["cer"]  # June or July


@lru_cache(maxsize=1000)
def month_of(word: str) -> int | None:
    letters = unicodedata.normalize("NFKD", word.lower().rstrip("."))
    return _MONTHS.get("".join(letter for letter in letters if not unicodedata.combining(letter)))
