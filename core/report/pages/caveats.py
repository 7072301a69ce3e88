"""What qualifies a figure wherever it stands: its span, its money, and what it leans on."""

import math
from collections.abc import Iterable

from ...analysis.outset import Fall
from ...sharing import RULES
from ...study.model import Study
from ...study.parts.market import Market
from ...study.parts.scheme import Scheme
from ...study.warnings import cuts_utility_short
from ...words import counted, listed
from .options import has_own_interest

AS_ASSUMED = "the fund earns the assumed interest after fees and members die as expected"
_NOTICED_RATE = 0.001


def as_assumed_text(study: Study) -> str:
    whose = "the scheme's assumed" if has_own_interest(study) else "the assumed"
    return AS_ASSUMED.replace("the assumed", whose)


def as_paid(title: str, is_real: bool) -> str:
    """Name, beside its figure, an amount that keeps inflation on a page that has none."""
    return title + ", as paid (not real)" * is_real


def span(study: Study) -> str:
    """Say what a sum over time covers."""
    is_whole = study.years >= study.lifetime_years
    return (
        "over members' lives" if is_whole else f"in the first {counted(study.years, 'year')} only"
    )


def spans(studies: Iterable[Study]) -> str:
    found = list(dict.fromkeys(map(span, studies)))
    return found[0] if len(found) == 1 else "up to each case's own horizon"


def utility_span(study: Study) -> str:
    """Say what a certainty equivalent counts."""
    assert study.preferences is not None
    if cuts_utility_short(study):
        return f"in the first {counted(study.years, 'year')} only"
    last = study.preferences.counted_to(study.scheme.max_age)
    return f"to age {last}"


def pooling(scheme: Scheme) -> str:
    """Say what deaths do for the members who live on."""
    if scheme.death_benefit == 1:
        return "estates get the whole account, so the dead leave nothing to those who live on"
    return "what members leave when they die helps to pay those who live on"


def estates_get_a_share(scheme: Scheme) -> bool:
    """Say whether estates get a part of what the dead leave, beyond any death benefit."""
    return RULES[scheme.sharing].estates_share and scheme.death_benefit < 1


def assumed_return(study: Study) -> str:
    """Say what "as assumed" is, where a page gives other returns or none."""
    return f"That takes the fund to earn {round(100 * study.interest, 2):zg}% a year after fees."


def _fall_size(share: float) -> str:
    return "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def fall_sentence(fall: Fall, whose: str) -> str:
    sizes = listed([f"{_fall_size(share)} by age {age}" for age, share in fall.by_age.items()])
    return (
        f"By design, {whose} falls {sizes} if all goes as assumed, because {listed(fall.causes)}."
    )


def _cash_move(market: Market) -> float:
    rate = market.short_rate
    move = math.expm1(rate.mean) - market.cash_rate if rate and rate.speed else 0.0
    return move * (abs(move) >= _NOTICED_RATE)


def cash_climbs(market: Market) -> bool:
    return _cash_move(market) > 0


def cash_path(market: Market) -> str:
    """Say what cash is taken to earn."""
    now, rate, move = f"{market.cash_rate:z.1%} a year", market.short_rate, _cash_move(market)
    if rate is None or not move:
        return f"about {now}, with ups and downs" if rate and rate.volatility else now
    years = math.log(2) / rate.speed
    halfway = f"{years:.0f} years" if years >= 1.5 else "a year or so"
    return (
        f"{now} at first, and to {'climb' if move > 0 else 'fall'} toward "
        f"{market.cash_rate + move:.1%}, getting halfway in {halfway}"
    )
