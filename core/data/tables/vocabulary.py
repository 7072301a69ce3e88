"""The words by which files name their columns, sexes and quantities."""

from collections.abc import Mapping


def _table(**spellings: str) -> Mapping[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


SEX_WORDS = _table(
    female="f female females women woman femme femmes frauen weiblich mujeres vrouwen",
    male="m male males men man homme hommes manner mannlich hombres mannen",
    total="b t both bothsexes total all persons unisex ensemble insgesamt",
    unspecified="unspecified",
)
QUANTITY_WORDS = _table(
    deaths="deaths death d dxt dth numberofdeaths deathcount deathcounts actualdeaths "
    "observeddeaths ndeaths deces sterbefalle",
    exposure="exposure exposures exposuretorisk exposedtorisk centralexposure centralexposures "
    "centralexposedtorisk personyears ext exp expo expos etr exposition "
    "exposureyears lifeyears yearsexposed",
    rate="rate rates m mx nmx mxt deathrate deathrates centralrate centraldeathrate "
    "centraldeathrates centralmortalityrate centralrateofmortality",
    probability="probability probabilities q qx nqx qxt deathprobability deathprobabilities "
    "probabilityofdeath probabilityofdying deathprob",
    population="population pop headcount populationsize",
    expected="expected expecteddeaths deathsexpected",
)
KIND_WORDS = _table(period="period", cohort="cohort")
KEY_WORDS = _table(
    year="year years yr calendaryear period time timeperiod yearofdeath annee jahr ano jaar",
    cohort="cohort birthyear yearofbirth birthcohort yob",
    age="age ages x agex agenum ageyears ageinyears exactage attainedage agelastbirthday "
    "agenearest agenextbirthday agenext agelast anb alb "
    "agenearestbirthday agestart agegroup agegroups agegrp agegrpstart ageband alter edad leeftijd",
    sex="sex gender sexe geschlecht sexo",
    population="population popname popcode country countrycode countryname cntry code geo "
    "location region state province prefecture",
    quantity="quantity",
    kind="kind",
    triangle="triangle lexis lexistriangle",
    open="openinterval open",
)
UNNAMED_FIGURES = frozenset(
    {"value", "values", "obsvalue", "mortality", "mortalityrate", "mortalityrates"}
)
"""Actuaries say "mortality rate" for the probability q as well as for the central rate m."""
OTHER_FUNCTIONS = frozenset(
    {"lx", "dx", "ax", "tx", "ex", "px", "sx", "nlx", "ndx", "nax", "npx", "e0", "mux"}
    | {"lifeexpectancy", "numberoflives", "survivors"}
)
"""Columns of a life table that are not read."""
