"""Mortality models, a file each, and their fitting. A new model joins `MODELS`."""

from core.mortality.gompertz_makeham import GompertzMakeham
from core.spec import Family

MODELS = Family("model", "Mortality model", (GompertzMakeham,))
