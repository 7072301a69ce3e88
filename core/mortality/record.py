"""The provenance that a fitted basis carries in a study."""

from core.spec import Spec, param


class FitRecord(Spec):
    label = "Fit"

    source: str = param("", title="Source", help="The files that the basis was fitted to.")
