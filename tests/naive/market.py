"""The market and the strategies, written as their equations read. Values may be arrays of paths."""

from fractions import Fraction
from math import ceil

import numpy as np


def steps_in_period(study):
    return max(1, round(study.market.steps_per_year / study.scheme.payments_per_year))


def rebalancing_steps(study, strategy, per_year):
    dates = strategy.rebalances_per_year or per_year
    return {ceil(Fraction(date * per_year, dates)) for date in range(dates * study.years)}


def fund_growth(study, normal_pairs, trades=None):
    """For each period in turn, yield each strategy's growth and its weights in the steps.

    `trades` is given a list for each strategy, to which its trades are added.
    """
    market, steps = study.market, steps_in_period(study)
    per_year = steps * study.scheme.payments_per_year
    dt, r = 1 / per_year, np.log1p(market.cash_rate)
    variance = market.theta if market.model == "heston" else market.volatility**2
    estimates = [variance] * len(study.strategies)
    dates = [rebalancing_steps(study, strategy, per_year) for strategy in study.strategies]
    drifted = [None] * len(estimates)
    for period in range(study.years * study.scheme.payments_per_year):
        growth, weights = [1.0] * len(estimates), [[] for _ in estimates]
        for step in range(period * steps, (period + 1) * steps):
            z1, z2 = next(normal_pairs)
            v = np.maximum(variance, 0)
            shock = np.sqrt(v * dt) * z1
            log_return = (market.drift - v / 2) * dt + shock
            if market.model == "heston":
                dw = (market.rho * z1 + np.sqrt(1 - market.rho**2) * z2) * np.sqrt(dt)
                variance = (
                    variance
                    + market.kappa * (market.theta - v) * dt
                    + market.sigma * np.sqrt(v) * dw
                )
            equity = np.exp(log_return)
            for i, strategy in enumerate(study.strategies):
                age = study.cohorts[0].age + step / per_year
                if strategy.kind == "constant":
                    w = strategy.equity
                elif strategy.kind == "glide-path":
                    w = np.interp(age, *zip(*strategy.points, strict=True))
                else:
                    w = np.minimum(strategy.max_equity, strategy.target / np.sqrt(estimates[i]))
                    estimates[i] = (
                        strategy.decay * estimates[i] + (1 - strategy.decay) * log_return**2 / dt
                    )
                if strategy.cash_from_age is not None and age >= strategy.cash_from_age:
                    w = 0.0
                if step not in dates[i]:
                    w = drifted[i]
                if market.model == "heston" or strategy.rebalances_per_year:
                    factor = np.maximum(w * equity + (1 - w) * np.exp(r * dt), 0)
                else:
                    factor = np.exp((r + w * (market.drift - r) - w**2 * v / 2) * dt + w * shock)
                if trades or strategy.trading_cost or strategy.rebalances_per_year:
                    traded = abs(w - drifted[i]) if step else 0.0
                    drifted[i] = w * equity / factor
                    factor = factor * (1 - strategy.trading_cost * traded)
                    if trades:
                        trades[i].append(traded)
                growth[i] = growth[i] * factor
                weights[i].append(w)
        yield growth, weights
