"""The market and the strategies, written as their equations read. Values may be arrays of paths."""

import numpy as np


def steps_in_period(study):
    return max(1, round(study.market.steps_per_year / study.scheme.payments_per_year))


def fund_growth(study, normal_pairs):
    """For each period in turn, yield each strategy's growth and its weights in the steps."""
    market, steps = study.market, steps_in_period(study)
    per_year = steps * study.scheme.payments_per_year
    dt, r = 1 / per_year, np.log1p(market.cash_rate)
    variance = market.theta if market.model == "heston" else market.volatility**2
    estimates = [variance] * len(study.strategies)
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
                else:
                    w = np.minimum(strategy.max_equity, strategy.target / np.sqrt(estimates[i]))
                    estimates[i] = (
                        strategy.decay * estimates[i] + (1 - strategy.decay) * log_return**2 / dt
                    )
                if strategy.cash_from_age is not None and age >= strategy.cash_from_age:
                    w = 0.0
                if market.model == "heston":
                    factor = np.maximum(w * equity + (1 - w) * np.exp(r * dt), 0)
                else:
                    factor = np.exp((r + w * (market.drift - r) - w**2 * v / 2) * dt + w * shock)
                growth[i] = growth[i] * factor
                weights[i].append(w)
        yield growth, weights
