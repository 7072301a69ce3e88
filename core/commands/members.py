"""`lifepool members`: group a member list into cohorts."""

import argparse
from pathlib import Path

from pydantic import ValidationError

from ..data.grids.grid import Grid
from ..data.members.cells import SEXES
from ..data.members.reading import MemberList, read_members
from ..data.members.table import ROLES, find_table, open_grids
from ..errors import InputError
from ..files import check_outputs
from ..report.pages.inputs.member_list import proposal_exhibit, rejected_table
from ..report.terminal import headline_lines
from ..spec import parameters
from ..study.member_lists.choices import Choices
from ..study.member_lists.grouping import admitted, check_bases
from ..study.member_lists.option_codes import typed_options
from ..study.member_lists.proposal import Proposal, propose
from ..study.member_lists.sexes import matched_bases
from ..study.model import Study
from ..study.new_fund import COUNTRIES, new_fund
from ..study.parts.member_import import Bands, OptionTerms
from ..study.storage.file import save_study
from .answers import add_questions, given_answers
from .common import chosen_study, date_argument, warn

_QUESTIONS = {
    "table": "the sheet or file to read, where there are several",
    **{f"{role}-column": f"{title}: a heading, a number or none" for role, title in ROLES.items()},
    "where": "COLUMN=LABEL: read only such rows. It may be given several times",
    "dates": "the order of day, month and year",
    "century": "whether two-digit years that give a child's age mean children",
    "decimal": "the decimal mark",
    "male-code": "the code for male, where sex is coded",
    "balance-unit": "what a balance of 1 stands for",
    "balance-per": "whose balance a row with a number of members gives",
    "spouse-sex": "the sex of spouses, where the list gives none",
    "spouse-share": "what spouses draw, such as 0.6, where neither row nor code says",
    "share-unit": "whether spouses' shares are fractions or percentages",
    "without-spouse-age": "take rows with a spouse's share but no age as single lives",
    "guarantee-unit": "what guarantees are in",
    "guarantee-rounding": "round guarantees to whole ones of these",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a row for each member")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--study", type=Path, help="the study whose bases and rules apply")
    source.add_argument("--example", metavar="NAME", help="or an example")
    source.add_argument("--country", choices=COUNTRIES, help="or a new fund in this country")
    add("--valuation-date", type=date_argument, metavar="YYYY-MM-DD", help="the day of ages")
    add_questions(parser, _QUESTIONS)
    add(
        "--option",
        action="append",
        default=[],
        metavar="CODE:TERMS",
        help="an option code's terms: none, or TERM=VALUE,... with the terms "
        + ", ".join(OptionTerms.model_fields),
    )
    for sex in SEXES:
        add(f"--{sex}", metavar="BASIS", help=f"the basis of {sex} lives, if not matched by sex")
    add("--priced-on", metavar="BASIS", help="one basis that prices everybody")
    for band in parameters(Bands):
        add(f"--{band.name.replace('_', '-')}", type=int, metavar="N", help=band.shown.help)
    add("--add", action="store_true", help="keep the study's own cohorts as well")
    add("--toml", type=Path, metavar="OUT", help="write the study with the new cohorts")


def proposed(arguments: argparse.Namespace, study: Study, grids: list[Grid]) -> Proposal:
    bases = {sex: getattr(arguments, sex) or name for sex, name in matched_bases(study).items()}
    choices = Choices(
        bases, arguments.priced_on, _bands(arguments), typed_options(arguments.option)
    )
    members = _read(arguments, grids)
    try:
        check_bases(members, study, choices)
    except InputError as error:
        raise InputError(f"{error} Use --{', --'.join(SEXES)} or --priced-on.") from error
    members = admitted(members, study, choices)
    return propose(members, study, choices, arguments.add)


def execute(arguments: argparse.Namespace) -> None:
    check_outputs([arguments.toml], inputs=[arguments.file, arguments.study])
    study = new_fund(arguments.country) if arguments.country else chosen_study(arguments)
    proposal = proposed(arguments, study, open_grids(arguments.file))
    if arguments.toml:
        save_study(proposal.study, arguments.toml)
    members, exhibit = proposal.members, proposal_exhibit(proposal)
    warn(exhibit.warnings)
    summary = headline_lines(exhibit)
    tables = [*exhibit.tables, rejected_table(members)] if members.rejected else exhibit.tables
    print("\n".join([*summary, *exhibit.notes]), *(t.as_text() for t in tables), sep="\n\n")


def _bands(arguments: argparse.Namespace) -> Bands:
    try:
        return Bands(**{name: getattr(arguments, name) for name in Bands.model_fields})
    except ValidationError as error:
        first = error.errors()[0]
        flag = str(first["loc"][0]).replace("_", "-")
        raise InputError(f"--{flag} is {first['input']}. {first['msg']}.") from error


def _read(arguments: argparse.Namespace, grids: list[Grid]) -> MemberList:
    answers = given_answers(arguments, _QUESTIONS)
    table = find_table(grids, answers)
    return read_members(table, answers, arguments.valuation_date)
