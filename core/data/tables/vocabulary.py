"""The words by which files name their columns, sexes and quantities."""

from collections.abc import Mapping


def _table(**spellings: str) -> Mapping[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


SURVIVORS = "survivors"
"""l(x), from which probabilities of death follow."""
OTHER = "other"
"""Figures that are known, and never read."""

SEX_WORDS = _table(
    female="f female females women woman femme femmes feminin frauen frau weiblich mujeres mujer "
    "vrouwen vrouw femmine donne mulheres kvinnor kvinder kvinner fmle sexfmle",
    male="m male males men man homme hommes masculin manner maenner mann mannlich maennlich "
    "hombres hombre varones mannen maschi uomini homens menn mænd mle sexmle",
    total="b t both bothsexes total all persons unisex ensemble insgesamt zusammen totaal totale "
    "ambossexos btsx sexbtsx",
    unspecified="unspecified",
)
QUANTITY_WORDS = _table(
    deaths="deaths death d dxt dth numberofdeaths deathcount deathcounts actualdeaths "
    "observeddeaths ndeaths deces sterbefalle gestorbene todesfalle defunciones decessi "
    "overledenen",
    exposure="exposure exposures exposuretorisk exposedtorisk centralexposure centralexposures "
    "centralexposedtorisk personyears ext exp expo expos etr exposition "
    "exposureyears lifeyears yearsexposed memberyears personmonths membermonths lifemonths "
    "monthsexposed persondays daysexposed",
    rate="rate rates m mx nmx mxt mxn deathrate deathrates centralrate centraldeathrate "
    "centraldeathrates centralmortalityrate centralrateofmortality sterberate",
    probability="probability probabilities q qx nqx qxt qxn deathprobability deathprobabilities "
    "probabilityofdeath probabilityofdying deathprob probdeath probabilitiesofdeath "
    "proportiondying sterbewahrscheinlichkeit sterbewahrscheinlichkeiten sterftekans "
    "sterftekansen quotientdemortalite quotientsdemortalite probabilitededeces riesgodemuerte "
    "probabilidaddemuerte probabilitadimorte dodsrisker",
    population="population pop headcount populationsize",
    expected="expected expecteddeaths deathsexpected",
    survivors="lx nlx survivors numberofsurvivors numbersurviving survivants survie uberlebende "
    "supervivientes sopravviventi levenden",
)
OTHER_FUNCTIONS = _set(
    "dx ax tx ex px sx ndx nax npx e0 mux mu nx cx dxn pxn axn sxn lxn dy ey py aax aay "
    "lifeexpectancy numberoflives lifexp probsurv pylived totpylived personyearslived yearslived "
    "probabilityofsurviving numberdying "
    "lebenserwartung uberlebenswahrscheinlichkeit levensverwachting esperancedevie "
    "esperanzadevida speranzadivita"
)
"""Columns of a life table that are not read."""
SYMBOLS = _set("qx nqx qxt qxn mx nmx mxt mxn lx nlx") | {
    word for word in OTHER_FUNCTIONS if len(word) < 4
}
"""They say more exactly than the words beside them what a column holds."""
LOOSE_WORDS = _set("rate rates probability probabilities population pop exp ext value values")
"""With a word that is not understood, as in "Lapse rate", they say nothing of mortality."""
DERIVED_WORDS = _set(
    "improvement improvements trend reduction error se sd ci lower upper variance varianza "
    "confidence deviation log ln logit cumulative cum excess ratio ae change growth difference "
    "residual residuals expectancy expectation survival initial monthly weekly force "
    "standardised standardized weight weights factor factors share flag infant"
)
"""Any of them makes figures something other than the deaths, exposures or rates beside it."""
EXPECTED_WORDS = _set(
    "expected exp predicted projected forecast standard fitted modelled modeled erwartet "
    "erwartete attendus"
)
ACTUAL_WORDS = _set("actual actuals observed act obs")
HARMLESS_WORDS = ACTUAL_WORDS | _set(
    "registered recorded reported occurred cause causes lives central provisional final revised "
    "estimated estimate rounded annual members"
)
"""They leave deaths and exposures what they are."""
MEASURE_WORDS = _set("mm quarters hours hundreds tens amount amounts pension pensions weighted")
"""They put a count in another unit, by a factor that is not known."""
FILLERS = _set(
    "of the at in on and to by for per between from during within before age ages aged specific "
    "exact x n no nr num number numbers count counts year years yrs person unit ziffer anzahl "
    "de des du la le en et und der fur im op di nombre aantal sex sexes note notes january jan mid"
)
KIND_WORDS = _table(period="period", cohort="cohort")
KEY_WORDS = _table(
    year="year years yr calendaryear period time timeperiod yearofdeath annee jahr ano jaar anno "
    "refdate referenceperiod periodo perioden periods zeit financialyear fiscalyear schemeyear fy",
    cohort="cohort birthyear yearofbirth birthcohort yob geburtsjahr geburtsjahrgang generation",
    age="age ages x agex agenum ageyears ageinyears exactage attainedage agelastbirthday "
    "agenearest agenextbirthday agenext agelast anb alb attage ageattained ageatdeath "
    "agenearestbirthday agestart agegroup agegroups agegrp agegrpstart ageband alter edad leeftijd "
    "xy singleyearages fiveyearagegroups tenyearagegroups "
    "alterx vollendetesalter altersjahre eta etax idade alder ageexact agerevolu",
    entry="issueage ageatissue entryage ageatentry selectage ageatselection eintrittsalter",
    sex="sex gender sexe geschlecht sexo geslacht sesso",
    population="population popname popcode country countrycode countryname cntry code geo "
    "location region state province prefecture refarea referencearea "
    "regionsubregioncountryorarea",
    quantity="quantity",
    unit="uom unitofmeasure unitmeasure valueunit scalarfactor",
    kind="kind",
    triangle="triangle lexis lexistriangle",
    open="openinterval open",
)
INDICATOR_HEADINGS = _set(
    "indicator indicators indicde element measure variable function functions funciones gho "
    "statistic statistics series item valuevariablelabel"
)
UNNAMED_FIGURES = _set(
    "value values obsvalue observationvalue numeric factvaluenumeric wert valor valeur mortality "
    "mortalityrate mortalityrates tasademortalidad tauxdemortalite"
)
"""Actuaries say "mortality rate" for the probability q as well as for the central rate m."""
