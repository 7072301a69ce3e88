"""`lifepool declare`: work out a live pool's new incomes."""

import argparse
import math
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ..analysis.declaration.ahead import look_ahead
from ..analysis.declaration.declaring import declare
from ..analysis.declaration.members import REFUND_KINDS
from ..analysis.declaration.outcome import Declaration
from ..analysis.declaration.request import Request, check_request
from ..data.grids.grid import Grid
from ..data.grids.numbers import BadCell, parse_number, split_currency
from ..data.members.cells import SEXES
from ..data.members.payroll_reading import QUESTIONS, find_payroll, read_payroll
from ..data.members.table import open_grids
from ..data.questions import YES
from ..errors import InputError
from ..files import check_outputs
from ..report.new_incomes import write_new_incomes
from ..report.pages.declaration import declaration_exhibit
from ..report.pages.declared_deaths import deaths_exhibit
from ..report.terminal import exhibit_text, headline_lines
from ..study.member_lists.sexes import matched_bases
from ..study.model import Study
from ..study.storage.file import open_study, save_study
from .answers import add_questions, given_answers
from .common import chosen_study, date_argument, warn


def configure_inputs(parser: argparse.ArgumentParser) -> None:
    """All but the studies and the outputs, which Python gives as objects."""
    # argparse would take -5% or -5e-2 for a flag, and has no public way to say otherwise.
    parser._negative_number_matcher = re.compile(r"-[\d.]")
    add = parser.add_argument
    add(
        "file", type=Path, metavar="LIST", help="a row for everybody who was a member in the period"
    )
    for flag, name in (("from", "opens"), ("to", "closes")):
        meaning = f"the day on which the period {name}, as in 2025-12-31"
        add(f"--{flag}", dest=name, required=True, type=date_argument, metavar="DATE", help=meaning)
    add(
        "--assets",
        required=True,
        type=_figure,
        metavar="AMOUNT",
        help="at the close, before that day's payment",
    )
    add(
        "--return",
        dest="net_return",
        required=True,
        type=_figure,
        metavar="RATE",
        help="the period's net return, as in 0.07 or 7%%",
    )
    add(
        "--funding-ratio",
        type=_figure,
        default=1.0,
        metavar="F",
        help="what the last declaration left (default 1)",
    )
    for sex in SEXES:
        add(f"--{sex}", metavar="BASIS", help=f"the basis of {sex} lives, if not matched by sex")
    add("--money-back", choices=REFUND_KINDS, help="the kind of refunds, if the study does not say")
    add("--trust-assets", choices=[YES], help="accept assets far from the value of the incomes")
    add_questions(parser.add_argument_group("what a list may leave open"), QUESTIONS)


def configure(parser: argparse.ArgumentParser) -> None:
    source, add = parser.add_mutually_exclusive_group(required=True), parser.add_argument
    source.add_argument("--study", type=Path, help="the study whose scheme and bases apply")
    source.add_argument("--example", metavar="NAME", help="or an example")
    add(
        "--previous-study", type=Path, metavar="STUDY", help="the last declaration's, if it differs"
    )
    add("--csv", type=Path, metavar="OUT", help="write each living member's new income")
    add("--bom", action="store_true", help="mark the CSV file as UTF-8, for Excel")
    add("--xlsx", type=Path, metavar="OUT", help="write the trustees' workbook")
    add("--checking-sheet", action="store_true", help="add to it a row for each member")
    add("--ahead", type=Path, metavar="OUT", help="write the declared position as a study")
    configure_inputs(parser)


def declared(
    arguments: argparse.Namespace, study: Study, previous: Study | None, grids: list[Grid]
) -> Declaration:
    given = {sex: name for sex in SEXES if (name := getattr(arguments, sex))}
    request = Request(
        study,
        given,
        arguments.opens,
        arguments.closes,
        arguments.assets,
        arguments.net_return,
        arguments.funding_ratio,
        previous,
        REFUND_KINDS.get(arguments.money_back),
        arguments.trust_assets == YES,
    )
    check_request(request)  # A slip in a flag is told before any question about the list.
    answers = given_answers(arguments, QUESTIONS)
    payroll = read_payroll(find_payroll(grids, answers), answers, request.closes)
    wanted = matched_bases(study) | given
    bases = {sex: wanted[sex] for sex in payroll.listed_sexes() if wanted[sex]}
    return declare(payroll, replace(request, bases=bases))


def execute(arguments: argparse.Namespace) -> None:
    if arguments.checking_sheet and not arguments.xlsx:
        raise InputError("--checking-sheet is a sheet of the workbook. Add --xlsx OUT.")
    earlier = arguments.previous_study
    outputs = [arguments.csv, arguments.xlsx, arguments.ahead]
    check_outputs(outputs, inputs=[arguments.file, arguments.study, earlier])
    study, previous = chosen_study(arguments), open_study(earlier) if earlier else None
    grids = open_grids(arguments.file)
    check_outputs(outputs, inputs={grid.path for grid in grids})  # The list may be a folder's.
    declaration = declared(arguments, study, previous, grids)
    ahead = look_ahead(declaration) if arguments.ahead else None  # It may refuse, so it is first.
    if arguments.xlsx:
        from ..report.excel.declaration import write_declaration  # openpyxl is slow to import.

        write_declaration(declaration, arguments.xlsx, arguments.checking_sheet)
    if arguments.csv:
        write_new_incomes(declaration, arguments.csv, arguments.bom)
    if ahead:
        save_study(ahead, arguments.ahead)
    exhibit = declaration_exhibit(declaration)
    warn(exhibit.warnings)
    print(
        "\n".join([exhibit.title, *headline_lines(exhibit)]),
        exhibit_text(exhibit),
        *(table.as_text() for table in deaths_exhibit(declaration).tables),
        "\n".join(declaration.payroll.notes),
        sep="\n\n",
    )


def _figure(text: str) -> float:
    with suppress(BadCell):
        if not math.isnan(figure := parse_number(split_currency(text.strip())[0], "point")):
            return figure
    raise argparse.ArgumentTypeError(f"{text!r} is not a number. Write it with a decimal point.")
