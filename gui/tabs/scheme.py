"""The scheme designer: members and benefit rules."""

from core.analysis.outset import cohort_outset
from core.report.design_figures import annuity_figure, survivors_figure
from core.report.table import Style, style_for
from core.study.model import Study
from core.study.pool import Cohort, Scheme
from gui.document import Document
from gui.widgets.basics import Card, Headline, Notice, column, row
from gui.widgets.chart import Chart
from gui.widgets.form import SpecForm
from gui.widgets.tab import Tab

_COHORT = ("cohorts", 0)
_YEARS_AHEAD = 20


class SchemeTab(Tab):
    title = "Scheme designer"
    sections = ("name", "cohorts", "scheme")

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._name = SpecForm(document, Study, ())
        self._cohort = SpecForm(document, Cohort, _COHORT, {"mortality": self._bases})
        self._rules = SpecForm(document, Scheme, ("scheme",))
        self._caveat = Notice("warning")
        self.income, self.annuity, self.survivors = Headline(), Headline(), Headline()
        self._survivors_chart, self._annuity_chart = Chart(), Chart()
        picture = column(self._caveat, row(self.income, self.annuity, self.survivors))
        picture.addWidget(self._survivors_chart, 1)
        picture.addWidget(self._annuity_chart, 1)
        cards = [
            Card(Study.label, self._name),
            Card(Cohort.label, self._cohort),
            Card(Scheme.label, self._rules),
        ]
        self.arrange(cards, picture)

    def _bases(self) -> dict[str, str]:
        return {name: name for name in self.document.value(("mortality",))}

    def refresh(self) -> None:
        self._name.bind(())
        self._cohort.bind(_COHORT)
        self._rules.bind(("scheme",))
        self._caveat.say(self.picture_caveat())
        self._draw(self.document.study)

    def _draw(self, study: Study) -> None:
        cohort, outset = study.cohorts[0], cohort_outset(study, 0)
        income = outset.starting_income
        self.income.state(
            "Starting income",
            style_for([income]).text(income),
            f"a year each, which is {income / cohort.contribution:.2%} of the contribution",
        )
        self.annuity.state(
            "Annuity factor",
            Style(3).text(outset.annuity_factor),
            f"at age {cohort.age}, with {outset.life_expectancy:.1f} years of life expected",
        )
        later = min(_YEARS_AHEAD, len(outset.ages) - 1)
        alive = float(outset.expected_survivors[later])
        self.survivors.state(
            f"Expected survivors at {cohort.age + later}",
            style_for([max(alive, 1)], 3).text(alive),
            f"of {cohort.members:,} members, or {alive / cohort.members:.1%}",
        )
        self._survivors_chart.draw(survivors_figure(outset))
        self._annuity_chart.draw(annuity_figure(outset))
