"""The pages and the JSON form, as files."""

import attrs

import albcore


@attrs.frozen
class HtmlReport(albcore.Report):
    """report.html: the answer, charts, shopping list and work sheets, in one page that needs no network.

    Its charts start coloured by the task column `colour_by`, or else by equipment.
    """

    use = "html"
    file = "report.html"
    colour_by: str | None = attrs.field(default=None, kw_only=True)

    def render(self, result: albcore.Result, compare: albcore.Plan | None) -> str:
        return albcore.to_html(result, compare, colour_by=self.colour_by)


@attrs.frozen
class Instructions(albcore.Report):
    """instructions.html: a page to print for each operator. Only a run with the table `[instructions]` gets it."""

    use = "instructions"
    file = "instructions.html"

    def applies_to(self, run: albcore.Run) -> bool:
        return run.instructions is not None

    def render(self, result: albcore.Result, compare: albcore.Plan | None) -> str:
        return albcore.to_instructions(result)


@attrs.frozen
class JsonPlan(albcore.Report):
    """plan.json: the result as `--json` prints it."""

    use = "json"
    file = "plan.json"

    def render(self, result: albcore.Result, compare: albcore.Plan | None) -> str:
        return albcore.to_json(result, compare) + "\n"
