"""What a row of the benchmark measures."""

from statistics import median

import msgspec


class Figure(msgspec.Struct, kw_only=True):
    """A measurement. If it has a baseline, its target and its aim apply to the ratio."""

    name: str
    value: float
    unit: str
    baseline: float | None = None  # in the same unit, from the same run
    baseline_name: str = ""
    at_least: float | None = None
    at_most: float | None = None
    aim_at_least: float | None = None
    aim_at_most: float | None = None
    notes: list[str] = []  # the last repeat's are printed under it


class Summary(Figure, kw_only=True):
    """The medians of a figure's repeats."""

    row: str
    ratio: float | None
    met: bool | None
    aim_met: bool | None
    values: list[float]


class BenchmarkError(Exception):
    """The work was not really done, so its time means nothing."""


def rate_figure(
    name: str,
    rate: float,
    baseline: tuple[str, float],
    at_least: float | None = None,
    aim: float | None = None,
) -> Figure:
    return Figure(
        name=name,
        value=rate,
        unit="/s",
        baseline_name=baseline[0],
        baseline=baseline[1],
        at_least=at_least,
        aim_at_least=aim,
    )


def summarize(row: str, repeats: list[Figure]) -> Summary:
    first = repeats[0]
    values = [figure.value for figure in repeats]
    baselines = [figure.baseline for figure in repeats if figure.baseline]
    # Each repeat against its own baseline, which met the same noise.
    ratios = [figure.value / figure.baseline for figure in repeats if figure.baseline]
    ratio = median(ratios) if ratios else None
    judged = median(values) if ratio is None else ratio
    met = _meets(judged, first.at_least, first.at_most)
    aim_met = _meets(judged, first.aim_at_least, first.aim_at_most)
    medians = {"value": median(values), "baseline": median(baselines) if baselines else None}
    fields = msgspec.structs.asdict(first) | medians | {"notes": repeats[-1].notes}
    return Summary(**fields, row=row, ratio=ratio, met=met, aim_met=aim_met, values=values)


def _meets(judged: float, at_least: float | None, at_most: float | None) -> bool | None:
    if at_least is not None:
        return judged >= at_least
    return None if at_most is None else judged <= at_most
