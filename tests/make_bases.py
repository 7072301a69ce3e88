"""Refit the bases in resources/bases/fitted: `uv run tests/make_bases.py FOLDER`.

FOLDER holds HMD's USA, GBR_NP and AUS files, named as USA.Deaths_1x1.txt and USA.Exposures_1x1.txt.
"""

import argparse
import sys
from functools import cache
from pathlib import Path

import tomli_w

if __name__ == "__main__":  # A script has only its own folder on the path.
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from core.data.mortality import read_mortality
from core.data.observations import observe
from core.data.series import span_text
from core.errors import InputError
from core.mortality.fitting.calibration import FitRequest, calibrate
from core.resources import RESOURCES

FITTED = RESOURCES / "bases" / "fitted"
COUNTRIES = {"USA": "USA", "GBR_NP": "UK", "AUS": "Australia"}
# Ends before the pandemic. From 1980, b(x) is negative for young women in the USA.
YEARS = (1970, 2019)
REQUESTS = (
    FitRequest("lee-carter", "poisson", ages=(20, 95), years=YEARS),
    FitRequest("cbd", "binomial", ages=(60, 95), years=YEARS),
)
CAVEATS = {
    "lee-carter": "Closed above the last age by Kannisto's curve.",
    "cbd": "Its straight line understates mortality in the mid-nineties, and in the early sixties "
    "and below, so it does not suit deferred members.",
}
CREDIT = (
    "Fitted by Lifepool to data of the Human Mortality Database (HMD): Max Planck Institute for "
    "Demographic Research (Germany), University of California, Berkeley (USA) and French Institute "
    "for Demographic Studies (France), www.mortality.org. Licence of the data: CC BY 4.0."
)


def rounded(value):
    """Drop the digits that differ from one machine to the next."""
    if isinstance(value, dict):
        return {key: rounded(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [rounded(part) for part in value]
    return float(f"{value:.9g}") if isinstance(value, float) else value


def library_file(country, data, request):
    fit = calibrate(data, request)
    if fit.warnings:
        raise InputError(f"{fit.name} is not fit to ship: {' '.join(fit.warnings)}")
    basis = fit.basis.model_dump(exclude_defaults=True, exclude={"fit": {"observed"}})
    basis["fit"]["source"] = CREDIT
    return {
        "title": f"{country} {data.sex}, {fit.basis.label}",
        "description": f"Our fit to ages {span_text(request.ages)} in {span_text(request.years)}, "
        f"before COVID-19, from the Human Mortality Database (HMD, CC BY 4.0, edition of "
        f"{data.edition}). It is for the whole population, which those with annuities tend to "
        f"outlive. {CAVEATS[request.model]}",
        "basis": {"model": request.model, **rounded(basis)},
    }


@cache
def hmd_files(folder, code):
    return [read_mortality(folder / f"{code}.{of}_1x1.txt") for of in ("Deaths", "Exposures")]


def fitted_files(folder):
    """Return the content of each file, by the name of its basis."""
    made = {}
    for code, country in COUNTRIES.items():
        for sex in ("female", "male"):
            data = observe(hmd_files(folder, code), sex)
            for request in REQUESTS:
                name = f"{country.lower()}-{sex}-{request.model}"
                made[name] = library_file(country, data, request)
    return made


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    try:
        made = fitted_files(parser.parse_args().folder)
    except InputError as error:
        sys.exit(str(error))
    for name, content in made.items():
        text = "# Written by tests/make_bases.py.\n" + tomli_w.dumps(content)
        (FITTED / f"{name}.toml").write_text(text, encoding="utf-8", newline="")


if __name__ == "__main__":
    main()
