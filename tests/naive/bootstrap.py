"""The stationary bootstrap, and a fund on given returns, one path and one step at a time."""

import math
import statistics

from tests.naive.generator import LANES, uniform, words


def drawn_returns(past, market, per_year, seed, batch, lane):
    mean, spread = statistics.fmean(past), statistics.pstdev(past)
    shocks = [(each - mean) / spread * market.volatility / math.sqrt(per_year) for each in past]
    shift = market.drift / per_year - math.log(statistics.fmean(map(math.exp, shocks)))
    place = None
    draws = (words(seed, 1, batch, 0, each) for each in (lane, LANES + lane))
    for jump, where in zip(*draws, strict=True):
        if place is None or uniform(jump) < 1 / (market.block_years * per_year):
            place = where % 2**31 * len(past) // 2**31
        else:
            place = (place + 1) % len(past)
        yield shocks[place] + shift


def step_growth(strategy, log_returns, cash_returns, variance, per_year):
    for log_return, cash in zip(log_returns, cash_returns, strict=False):
        if strategy["kind"] == "constant":
            weight = strategy["equity"]
        else:
            weight = min(1, strategy["target"] / math.sqrt(variance))
            decay = strategy["decay"]
            variance = decay * variance + (1 - decay) * log_return**2 * per_year
        yield weight * math.exp(log_return) + (1 - weight) * math.exp(cash)
