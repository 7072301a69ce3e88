"""Mortality models, a file each, and their fitting. A new model joins `MODELS`."""

from core.mortality.cbd import CBD
from core.mortality.gompertz_makeham import GompertzMakeham
from core.mortality.lee_carter import LeeCarter
from core.mortality.life_table import LifeTable
from core.mortality.stochastic_gompertz_makeham import StochasticGompertzMakeham
from core.spec import Family

MODELS = Family(
    "model",
    "Mortality model",
    (GompertzMakeham, LeeCarter, CBD, StochasticGompertzMakeham, LifeTable),
)
