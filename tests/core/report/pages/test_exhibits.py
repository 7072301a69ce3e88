import numpy as np
import openpyxl

from core.analysis.illustration import illustrate
from core.analysis.results.presentation import presented
from core.analysis.simulation import simulate
from core.report.excel.workbook import write_exhibits
from core.report.exhibit import Exhibit
from core.report.figure import HeatMap
from core.report.pages.illustration import illustration_exhibit
from core.report.pages.run.tables import outset_table
from tests.studies import example, lognormal


def test_a_member_is_told_the_weight_of_any_steady_strategy():
    market = lognormal(volatility=0.2, cash=0.0, drift=0.06)
    settings = {"market": market, "strategies": [{"name": "Best", "kind": "merton"}]}
    study = example(
        settings
        | {
            "preferences": {"risk_aversion": 3, "time_preference": 0.02},
            "run.paths": 100,
            "run.years": 5,
        }
    )
    assert "holds 50% in shares" in " ".join(illustration_exhibit(illustrate(study)).notes)


def test_a_report_in_real_terms_says_that_a_later_starting_income_is_not():
    settings = {"run.paths": 100, "run.years": 5, "cohorts.0.joins_in_year": 1}
    results = presented(simulate(example(settings | {"report.real_terms": True})))
    assert outset_table(results).columns[-1].title.endswith("as paid (not real)")


def test_a_map_of_small_chances_keeps_their_digits(tmp_path):
    edges, chances = np.arange(2.0), np.array([[0.0004]])
    figure = HeatMap("Map", "x", "y", "", edges, edges, ["1"], ["2"], chances, percent=True)
    write_exhibits("Map", [Exhibit("Map", [figure])], tmp_path / "map.xlsx")
    [cell] = [
        c for c in openpyxl.load_workbook(tmp_path / "map.xlsx")["Map"]["B"] if c.value == 0.0004
    ]
    assert cell.number_format == "#,##0.00000%"
