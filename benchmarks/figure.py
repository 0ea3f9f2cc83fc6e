"""What a row of the benchmark measures."""

from statistics import median

import msgspec


class Figure(msgspec.Struct, kw_only=True):
    """A measurement. The target is for its ratio to the baseline, if it has one."""

    name: str
    value: float
    unit: str
    baseline: float | None = None  # in the same unit, from the same run
    baseline_name: str = ""
    at_least: float | None = None
    at_most: float | None = None


class Summary(Figure, kw_only=True):
    """The medians of a figure's repeats."""

    row: str
    ratio: float | None
    met: bool | None
    values: list[float]


class BenchmarkError(Exception):
    """The work was not really done, so its time means nothing."""


def summarize(row: str, repeats: list[Figure]) -> Summary:
    first = repeats[0]
    values = [figure.value for figure in repeats]
    baselines = [figure.baseline for figure in repeats if figure.baseline]
    # Each repeat against its own baseline, which met the same noise.
    ratios = [figure.value / figure.baseline for figure in repeats if figure.baseline]
    ratio = median(ratios) if ratios else None
    judged = median(values) if ratio is None else ratio
    met = None
    if first.at_least is not None:
        met = judged >= first.at_least
    elif first.at_most is not None:
        met = judged <= first.at_most
    medians = {"value": median(values), "baseline": median(baselines) if baselines else None}
    fields = msgspec.structs.asdict(first) | medians
    return Summary(**fields, row=row, ratio=ratio, met=met, values=values)
