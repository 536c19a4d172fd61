"""The names of months and weekdays, in the languages that planners' sheets come in."""

import unicodedata

# Each line is one way to write them all. Where several fit some labels, the first is continued.
# fmt: off
MONTH_NAMES = tuple(line.split() for line in (
    "jan feb mar apr may jun jul aug sep oct nov dec",
    "jan feb mar apr may jun jul aug sept oct nov dec",
    "january february march april may june july august september october november december",
    "jan feb mär apr mai jun jul aug sep okt nov dez",
    "jan feb mrz apr mai jun jul aug sep okt nov dez",
    "jän feb mär apr mai jun jul aug sep okt nov dez",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "jänner februar maerz april mai juni juli august september oktober november dezember",
    "jan fev mar abr mai jun jul ago set out nov dez",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "ene feb mar abr may jun jul ago sep oct nov dic",
    "ene feb mar abr may jun jul ago sept oct nov dic",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "enero febrero marzo abril mayo junio julio agosto setiembre octubre noviembre diciembre",
    "janv févr mars avr mai juin juil août sept oct nov déc",
    "jan fév mar avr mai juin juill aoû sep oct nov déc",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "gen feb mar apr mag giu lug ago set ott nov dic",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "jan feb mrt apr mei jun jul aug sep okt nov dec",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "jan feb mar apr maj jun jul aug sep okt nov dec",
    "januari februari mars april maj juni juli augusti september oktober november december",
    "januar februar marts april maj juni juli august september oktober november december",
    "jan feb mar apr mai jun jul aug sep okt nov des",
    "januar februar mars april mai juni juli august september oktober november desember",
    "sty lut mar kwi maj cze lip sie wrz paź lis gru",
    "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad "
    "grudzień",
))
WEEKDAY_NAMES = tuple(line.split() for line in (
    "mon tue wed thu fri sat sun",
    "mon tues wed thur fri sat sun",
    "mon tues wed thurs fri sat sun",
    "monday tuesday wednesday thursday friday saturday sunday",
    "mo di mi do fr sa so",
    "mo tu we th fr sa su",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "seg ter qua qui sex sáb dom",
    "segunda terça quarta quinta sexta sábado domingo",
    "segunda-feira terça-feira quarta-feira quinta-feira sexta-feira sábado domingo",
    "lun mar mié jue vie sáb dom",
    "lunes martes miércoles jueves viernes sábado domingo",
    "lun mar mer jeu ven sam dim",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lun mar mer gio ven sab dom",
    "lunedì martedì mercoledì giovedì venerdì sabato domenica",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
))
# fmt: on


def plain(text: str) -> str:
    """In lower case and without accents. Every character keeps its position."""
    if text.isascii():
        return text.lower()
    bare = (unicodedata.normalize("NFKD", letter)[0].lower()[0] for letter in text)
    return "".join("-" if letter in "–—‑−" else "'" if letter == "’" else letter for letter in bare)


MONTHS, WEEKDAYS = (
    {plain(name): number for line in lines for number, name in enumerate(line, 1)}
    for lines in (MONTH_NAMES, WEEKDAY_NAMES)
)
