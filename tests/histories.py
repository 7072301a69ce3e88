"""Made-up market histories."""

import math
from datetime import date

import numpy as np

from core.study.parts.history import Series


def weekly(years=40, seed=1, **more):
    returns = np.random.default_rng(seed).standard_t(5, int(years * 52.18)) * 0.018 + 0.001
    return {
        "source": "Made up",
        "frequency": "weekly",
        "dividends": "included",
        "start": "1970-01-02",
        "days": [7] * len(returns),
        "log_returns": returns.tolist(),
    } | more


def monthly(returns, **more):
    firsts = [date(1980 + n // 12, n % 12 + 1, 1).toordinal() for n in range(len(returns) + 1)]
    own = {"frequency": "monthly", "start": "1980-01-01", "days": np.diff(firsts).tolist()}
    return weekly(1) | own | {"log_returns": list(map(float, returns))} | more


def weekdays(count):
    days = np.busday_offset("1700-01-04", np.arange(count)).astype(np.int64)
    return days + date(1970, 1, 1).toordinal()


def heston(years, seed, drift=0.08, kappa=3.0, theta=0.03, sigma=0.35, rho=-0.6):
    """Daily returns, by Euler's scheme."""
    count, length = round(years * 260.9), 1 / 260.9
    variance, returns = theta, []
    for first, second in np.random.default_rng(seed).standard_normal((count, 2)).tolist():
        level = max(variance, 0)
        root = math.sqrt(level * length)
        returns.append((drift - level / 2) * length + root * first)
        noise = rho * first + math.sqrt(1 - rho**2) * second
        variance += kappa * (theta - level) * length + sigma * root * noise
    return Series(weekdays(count + 1), np.array(returns), None)


def write_prices(path, years=25):
    """Write a Heston index with dates that need no question."""
    levels = 100 * np.exp(heston(years, 5).equity.cumsum())
    days = np.busday_offset("1990-01-01", np.arange(len(levels)))
    lines = (f"{day},{level:.4f}" for day, level in zip(days, levels, strict=True))
    path.write_text("\n".join(["Date,Close", *lines]), encoding="utf-8")
    return path
