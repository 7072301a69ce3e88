"""The synthetic files with which the calibrator can be tried at once."""

from ..resources import RESOURCES

SAMPLE_FILES = (
    RESOURCES / "sample" / "Deaths_1x1.txt",
    RESOURCES / "sample" / "Exposures_1x1.txt",
)
