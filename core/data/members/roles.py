"""What a member list's columns may hold, and how their headings are spelled.

Patterns are matched against headings in lower case, without accents, blanks or marks.
"""

import re
from collections.abc import Sequence
from functools import lru_cache

from ..columns.heading import read_heading, squeezed
from .dated import split_date
from .labels import are_currencies, says_deceased
from .vocabulary import Fit, Meaning, Vocabulary

MEMBER_ROLES = {
    "age": "Age",
    "birth": "Date of birth",
    "sex": "Sex",
    "balance": "Balance",
    "retirement": "Retirement age",
}
ROW_ROLES = {
    "retirement-date": "Retirement date",
    "count": "Number of members",
    "id": "Identifier",
    "status": "Status",
    "death": "Date of death",
    "leaving": "Date of leaving",
    "as-at": "As-at date",
    "currency": "Currency",
    "section": "Scheme or section",
}
"""They change what a row means."""
TERM_ROLES = {
    "spouse-age": "Spouse's age",
    "spouse-birth": "Spouse's date of birth",
    "spouse-sex": "Spouse's sex",
    "spouse-share": "Spouse's share",
    "guarantee": "Guarantee",
    "option": "Option code",
}

_AT = r"(as)?(at|on|of)|in|am|per|zum|au|al?|en|op"
_DAY = r"date|dt|day|datum|dato|fecha|data|tag|year|jahr"
_MEMBER = (
    r"(members?(hip)?|mbr|mem|employee|emp|ee|participant|pensioner|annuitant|client|customer)"
)
_MEAN = r"average|avg|ave|mean"
_USUAL = {
    "retirement": r".*(retire(ment)?|ret|pension|vesting|firstpayment)age.*|nra|npa|tra"
    r"|age(at|of)(retirement|firstpayment)|rentenalter|agede(la)?retraite",
    "age": r"(members?|current|attained|exact)?age(in)?(years|yrs|now|exact|(last|next|nearest)"
    rf"(birthday)?)?(({_AT})(valuation(date)?|\d+)?)?|anb|alb|(alter|edad|leeftijd)({_AT})?",
    "birth": r"(members?)?(dob|yob|born|(date|year)(of)?birth|birth(date|day|dt|year)?)"
    r"|geburts(datum|tag|jahr)|date(de)?naissance|fecha(de)?nacimiento|geboortedatum",
    "sex": r"(members?)?(sex|gender)(code|mf)?|mf|geschlecht|sexe|sexo|geslacht",
    "balance": rf"({_MEMBER}|current|total|account|acct|fund|closing|{_MEAN})*balances?({_AT})?"
    r"|(current|total)?(account|acct|fund|pot|savings|assets)(value|size|bal)k?"
    r"|pot|bal|savings|capital|kapital|guthaben|solde|saldo",
}
_UNUSUAL = {
    "retirement": r"(pensions?|pensionierungs|renteneintritts|rucktritts)alter|pensioenleeftijd"
    r"|edad(de)?jubilacion|eta(di)?pension\w*|idade(de)?(reforma|aposentadoria)|pensionsalder",
    "age": rf"({_MEMBER}|{_MEAN})age|(eta|idade|alder|wiek|ika|vek)({_AT})?",
    "birth": rf"{_MEMBER}?(dob|(month|date)(and)?(year)?(of)?birth|birth(date|month(year)?))"
    r"|geb(urts)?dat(um)?|geboren|jahrgang|geboortejaar|(annee(de)?)?naissance|neele|nele"
    r"|(ano(de)?|f)?nacimiento|data(di|de)?nasci(ta|mento)|f[oø]d(sels|else)(dato|datum|ar)"
    r"|dataurodzenia|syntymaaika|datumnarozeni",
    "sex": rf"{_MEMBER}(sex|gender)|sesso|genero|genre|k[oø]n|kj[oø]nn|płec|plec|sukupuoli|pohlavi"
    r"|lytis|cinsiyet",
    "balance": rf"({_MEMBER}|current|total|{_MEAN})*(market(value|val)|accounttotal|totalaccount"
    r"|funds?total|totalfunds?|(pension|retirement)?(pot|savings)|accumulation|aum|fum"
    r"|(account|fund|policy|portfolio|investment|accumulated|pot)(value|size)"
    r"|valueof(fund|account|pot|savings)|accumulated(fund|savings|capital))"
    rf"({_AT}|each|permember)?|({_MEAN})(fund|account|amount)"
    r"|(alters|spar|vorsorge|konto|gesamt|durchschnitts)(guthaben|kapital)|kontostand"
    r"|deckungskapital|encours|epargne|(pensioen)?kapitaal|capitale|montante|beholdning|behallning"
    r"|(saldo|solde|capital|guthaben|kapital)"
    rf"(total|totale|medio|moyen|actual|acumulado|ducompte|{_AT})|gemiddeldsaldo",
}
DEATH = (
    r"death|died|deceased|dead|sterbe|todes|verstorben|deces|decede|fallecimiento|fallecido"
    r"|defuncion|overlijdens?|overleden|decesso|morte|obito|falecimento|d[oø]ds?|zgonu"
)
_LEAVING = (
    r"leaving|left|leave|exit(ed)?|transfer(red)?out|closed|closure|cessation|ceased|austritts?"
    r"|sortie|baja|uittredings?|uscita|saida"
)
_RETIRING = (
    r"(normal|target|selected|planned|expected|intended|actual)?(retire(ment|d)?|ret)|firstpayment"
    r"|(pension|annuity|income|payment|benefit)(start|commencement)|renten(beginn|eintritt)s?"
    r"|pensionierungs?|(depart(ala|en)?)?retraite|jubilacion|pensioen(ingangs)?|pensionamento"
)
_PEOPLE = (
    r"members?|lives|people|persons|pensioners|participants|annuitants|retirees|policies|heads?"
    r"|mitglieder|personen|versicherte[nr]?|rentner|membres|personnes|adherents|assures|miembros"
    r"|personas|afiliados|participes|deelnemers|leden|iscritti|membros|participantes|medlemm[ae]r"
)
_NUMBER = r"id|no|nr|num|number|ref(erence)?|key|code|identifier"


def day_of(event: str) -> str:
    return rf"{_MEMBER}?(({_DAY})(of|de|di|du|van)?)?({event})({_DAY}|on)?"


_OF_ROWS = {
    "retirement-date": rf"nrd|trd|dor|(?=.*({_DAY}|beginn|start|first)){day_of(_RETIRING)}",
    "count": rf"(number|num|no|nr|nb|n|count|total|anzahl|nombre|numero|aantal|antall?)"
    rf"(of|der|de|di|d)?({_PEOPLE})|({_PEOPLE})(count|n?anzahl|zahl)"
    r"|count|lives|members|people|persons|anzahl|aantal|antall?|effectifs?|cantidad|liczba",
    "id": rf"({_MEMBER}|person|unique|payroll|staff|policy|account|ni|socialsecurity)({_NUMBER})"
    r"|id|uid|ref(erence)?|identifi(er|ant|cador)|member|ssn|nino|sin|tfn|bsn|dni|nif|cpf|pesel"
    r"|(mitglieds?|personal|versicherten|person|deelnemers?|medlems|polis)(nummer|nr)|matricul[ae]"
    r"|matricola|codicefiscale|(numero|no|n|id)(de|d)?(adherent|afiliado|socio|membre|miembro)",
    "status": rf"({_MEMBER}|account|policy|record|current|life|vital|pension|benefit|payment"
    r"|mitglieds)?status(code|desc(ription)?)?|statut|etat|estado|situacion|situacao|stato"
    r"|(is)?(alive|living|inforce|active)(flag|yn)?|lebt|vivant|vivo"
    r"|(exit|leaving)reason|reason(for|of)?(exit|leaving)",
    "death": rf"{_MEMBER}?dod|(?!death$)(is)?{day_of(DEATH)}(flag|indicator|ind|yn)?",
    "leaving": rf"dol|(?!leave$|transferout$){day_of(_LEAVING)}(scheme|fund|plan)?(flag|yn)?",
    "as-at": r"(data|balance|value)?as(at|of)(date)?|stichtag|bewertungs(stich)?tag|peildatum"
    r"|(valuation|balance|value|snapshot|census|reporting|statement)(date|dt)"
    r"|dateof(valuation|balance)|datede(valeur|situation|valorisation)|datedarrete"
    r"|fechade(valoracion|corte)",
    "currency": r"(balance|account|fund)?(currency|ccy|curr)(code)?|wahrung|waehrung|devise|monnaie"
    r"|moneda|divisa|valuta|moeda|waluta",
    "section": r"(scheme|section|pool|subfund)(name|code|id)?|regime|regeling|vorsorgewerk|seccion",
}
_HINTS = {
    "balance": rf"(grand|current)?(total|value|funds?)|(transfer|cash|surrender|total)value|cetv"
    rf"|({_MEAN}|total)(amount|value)|betrag|montant|importe|bedrag|importo|valor|valeur|wert"
    r"|.*(saldo|guthaben|solde).*",
    "count": rf"n|no|nr|num|number|nombre|numero|weight(ing)?|freq|qty|quantity|{_PEOPLE}",
    "as-at": rf"(effective|extract|report|plan|financial)?({_DAY}|month|quarter|period)(end(ing)?)?"
    r"|annee|ano|jaar",
    "death": r".*(dateofdeath|deathdate|deceased|died).*|death",
    "leaving": r".*(terminat|leaving|leaver|dateleft|leftservice|exit|withdrawaldate).*|termdate"
    r"|transferout",
}
SPOUSE = (
    r"spous(e|al)|partner|wife|husband|widow(er)?|reversion(ary|er)?|(?<!in)depend[ae]nt"
    r"|survivor|joint(life|annuitant)?|contingent(annuitant)?|(second(ary)?|2nd)(life|annuitant)"
    r"|life2|ehegatt(en?|in)|ehepartner|ehefrau|ehemann|conjointe?|epou(x|se)|conyuge|espos[oa]"
    r"|coniuge|conjuge|echtgeno(ot|te)|ektefelle|ægtefælle|małzon(ek|ka)"
)
_WHOSE = rf"(({SPOUSE})s?(beneficiary)?){{1,2}}|sps?|rev"
_SHARE = r"(share|pct|percent(age)?|proportion|fraction|rate|anteil)+"
_BENEFIT = r"pension|benefit|income|annuity"
_GUARANTEE = r"guaranteed?|gtee|certain|garantie(zeit)?"
_SPAN = (
    r"(period|term|length|in|of|years?|yrs|months?|mths|remaining|outstanding|left"
    r"|ends?|expiry|expires|until|to|date|jahre|monate)*"
)


def of_spouse(what: str) -> str:
    return rf"({_WHOSE})({what})|({what})(of|du|del?|des|do|van)?({_WHOSE})"


_OF_TERMS = {
    **{
        f"spouse-{role}": of_spouse(f"{_USUAL[role]}|{_UNUSUAL[role]}")
        for role in ("age", "birth", "sex")
    },
    "spouse-share": of_spouse(rf"({_BENEFIT})?{_SHARE}|{_BENEFIT}") + "|reversion(ary)?",
    "guarantee": rf"{_SPAN}({_GUARANTEE}){_SPAN}",
    "option": r"((pension|benefit|annuity|payment|income)?option|product|plan)(code|type|name)?"
    r"|(pension|benefit|annuity)(type|form)|formof(payment|benefit|annuity)",
}
_BRACKETS = r"\(.*?\)|\[.*?\]"
_OTHER_MEANING = re.compile(r"diff|gap|retire|start|commence|amount|[£$€]")
"""In brackets, these make a heading of terms something else than it is without them."""
OTHER_PERSON = re.compile(
    rf"{SPOUSE}|beneficia|nominee|child|^parent|mother|father|kind(es)?$|enfant|hijo|begunstig"
)
_IDENTIFIES = re.compile(r"name|address|(id|no|number|ref)$")
_NOT_NOW = (
    r"entry|join|hire|issue|enrol|incept|purchase|commence|start|exit|leav|death|retire|eintritt"
    r"|entree|adhesion|ingreso|entrada|intrede|aanvang|diff|gap"
)
_NOT_SAVINGS = re.compile(
    r"loan|debt|mortgage|arrears|owed|owing|borrow|darlehen|kredit|schuld|^pret|pret$|emprunt|prestamo"
    r"|deuda|lening|prestito|emprestimo|leavebal|holiday|vacation|units|monthly|weekly|permonth"
    r"|peryear|perannum|monatlich|mensu[ae]l|(?<!ex)change|movement"
)
_ALLOWED_FOR = re.compile(r"net|excl|incl|less|after|before|without|ohne|hors")
_PART_OR_PAST = re.compile(
    r"(at|on)(entry|join|exit|leav|death|retire)|opening|beginning|start|previous|prior|lastyear"
    r"|^old|brought|initial|original|project"
    r"|forecast|target|estimat|employer|avc|unvested|preserved|outstanding|transfer|minimum|maximum"
)
_HARMLESS = re.compile(
    rf"{_MEMBER}|[a-z]|[dmyjta]{{2,8}}|{_AT}|{_MEAN}|{_DAY}|as|total|each|current|now|today|exact"
    r"|attained|last|next|nearest|birthday|anb|alb|valuation|closing|end|gross|net|code|text|iso"
    r"|format|male|female|or|and|dollars|pounds|euros?|sterling|francs|kr|market|value|normal"
    r"|completed|whole|rounded|optional|required|if|any|known|ans|anos|jaar|month"
    r"|per|incl|including|interest|fees|charges|accrued|accumulated|vested|account|fund"
)


def _match(spellings: dict[str, str], *names: str) -> str:
    found = (r for name in names for r, each in spellings.items() if re.fullmatch(each, name))
    return next(found, "")


def _role_of_terms(heading: str) -> str:
    if _OTHER_MEANING.search(heading.lower()):
        return ""
    spelled = heading.replace("%", "pct")
    return _match(_OF_TERMS, squeezed(spelled), squeezed(re.sub(_BRACKETS, "", spelled)))


def _named(whole: str, *names: str) -> Meaning:
    if re.fullmatch(r"age(at)?retirement", whole):
        return Meaning("retirement")
    for spellings, fit in ((_USUAL, Fit.USUAL), (_UNUSUAL, Fit.UNUSUAL)):
        if role := _match(spellings, *names):
            return Meaning(role, fit)
    if role := _match(_OF_ROWS, whole, *names):
        return Meaning(role)
    if "balance" in names[0] or "amount" in names:
        return Meaning("balance", Fit.LOOSE)
    if re.fullmatch(rf"age({_AT})?({_NOT_NOW})\w*|({_NOT_NOW})\w*(age|alter)", whole):
        return Meaning("age", Fit.OTHER)
    return Meaning(_match(_HINTS, *names), Fit.HINT)


@lru_cache(maxsize=4096)
def meaning_of(text: str) -> Meaning:
    """Another person's column is never the member's, and no word in brackets is dropped."""
    undated = split_date(text[:100])[0]
    if role := _role_of_terms(undated):
        return Meaning(role)
    heading, whole = read_heading(undated), squeezed(undated)
    role, fit = _named(whole, squeezed(re.sub(_BRACKETS, "", undated)), heading.name)
    is_of_another = OTHER_PERSON.search(whole)
    if role == "balance" and (is_of_another or _NOT_SAVINGS.search(whole)):
        is_allowed_for = fit != Fit.HINT and _ALLOWED_FOR.search(whole)
        return Meaning(role, Fit.QUALIFIED if is_allowed_for else Fit.OTHER)
    if role and (is_of_another or (role == "age" and re.search(_NOT_NOW, whole))):
        return Meaning(role, Fit.OTHER)
    if role not in MEMBER_ROLES or fit in (Fit.HINT, Fit.OTHER):
        if role == "leaving" and re.search("service|employ(ment|er)", whole):
            fit = Fit.HINT
        return Meaning(role, fit) if role else Meaning()
    # A legend such as "(1 = male)" explains the cells.
    unknown = "=" not in text and not all(map(_HARMLESS.fullmatch, heading.asides))
    is_partial = role == "balance" and fit == Fit.LOOSE and _PART_OR_PAST.search(whole)
    return Meaning(role, Fit.QUALIFIED if (unknown and role != "retirement") or is_partial else fit)


def _refined(meaning: Meaning, heading: str, labels: Sequence[str] | None) -> Meaning:
    """A status or a currency shows in its cells, whatever the language of its heading."""
    if labels is None:
        return Meaning() if meaning.role in ("status", "currency", "section") else meaning
    plain = squeezed(heading)
    if meaning.taken_for or OTHER_PERSON.search(plain) or re.search("name|marital", plain):
        return meaning
    if any(map(says_deceased, labels)):
        return Meaning("status")
    if are_currencies(labels) and not re.search("pay|salary|pension|prefer|contrib", plain):
        return Meaning("currency")
    return meaning


def role_of(heading: str) -> str:
    """Return "" for a heading that is not known."""
    return meaning_of(heading).taken_for


def hints_at_terms(heading: str) -> bool:
    """Whether a column that has no role may yet bear on a spouse's pension or a guarantee."""
    plain = squeezed(heading[:100])
    return bool(re.search(f"{SPOUSE}|guarantee", plain)) and not _IDENTIFIES.search(plain)


MEMBER_LIST = Vocabulary(
    titles=MEMBER_ROLES | ROW_ROLES | TERM_ROLES,
    telling=frozenset(MEMBER_ROLES),
    needs="age or date of birth, sex and balance",
    meaning=meaning_of,
    refined=_refined,
    shared=frozenset(ROW_ROLES.keys() - {"count", "retirement-date"}),
    # An age may be stale, and a date of birth cannot be.
    better={"age": "birth", "spouse-age": "spouse-birth", "retirement-date": "retirement"},
)
