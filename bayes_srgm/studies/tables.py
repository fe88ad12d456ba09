"""Results as files for a spreadsheet."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bayes_srgm.errors import InputError
from bayes_srgm.files import PathLike, replacing
from bayes_srgm.forecast.ranges import POINTS
from bayes_srgm.results.decision import Decision
from bayes_srgm.results.fit import Fit
from bayes_srgm.results.promised_day import PromisedDay
from bayes_srgm.studies.portfolio import Portfolio
from bayes_srgm.text.table import as_csv


def write_csv(
    result: pd.DataFrame | xr.Dataset | Decision | PromisedDay | Portfolio, path: PathLike
) -> Path:
    """Write a table as CSV. Text that a spreadsheet would run, such as =1+1, gets a leading '.

    Args:
        result: Any DataFrame; a `Decision`, for its options; a `PromisedDay`, for its slips; a
            `Portfolio`, for its components; or what `Fit.forecast` gives, for the mean and the 5%,
            50% and 95% points at each time.
        path: The file to write. If writing fails, an existing file is left as it was.

    Examples:
        ```python
        srgm.write_csv(fit.forecast([30, 40]), "forecast.csv")
        srgm.write_csv(fit.decide(cost), "options.csv")
        ```
    """
    content = as_csv(table_of(result))
    with replacing(path, ".csv") as partial:
        partial.write_bytes(content)
    return Path(path).expanduser()


def table_of(result: Any) -> pd.DataFrame:
    """A file is read far from the warnings, so each says whether its fit is sound."""
    if isinstance(result, pd.DataFrame):
        return result
    if isinstance(result, Portfolio):
        return result.table.assign(error=pd.Series(result.errors, dtype=object))
    if isinstance(result, Decision):
        return with_health(result.options(), result.fit)
    if isinstance(result, PromisedDay):
        return with_health(result.slips, result.fit)
    if isinstance(result, xr.Dataset) and {"chain", "draw", "time"} <= set(result.dims):
        return _forecast(result)
    raise InputError(
        f"A {type(result).__name__} cannot be written as a table. Give a DataFrame, a decision, a "
        "portfolio or fit.forecast(times)."
    )


def with_health(options: pd.DataFrame, fit: Fit) -> pd.DataFrame:
    """A table of `options` with one value in each cell, and the health of its fit."""
    flat = pd.json_normalize(options.to_dict("records"), sep="_").set_axis(options.index)
    return flat.assign(converged=fit.diagnostics.ok, trusted=fit.trusted)


def _forecast(forecast: xr.Dataset) -> pd.DataFrame:
    columns: dict[str, Any] = {}
    if "date" in forecast.coords:
        columns["date"] = pd.DatetimeIndex(forecast["date"]).strftime("%Y-%m-%d")
    for name, variable in forecast.items():
        series = {str(name): variable}
        if "severity" in variable.dims:
            stem = str(name).removesuffix("_by_severity")
            series = {f"{stem}_{c}": variable.sel(severity=c) for c in variable["severity"].values}
        for label, values in series.items():
            draws = values.transpose(..., "time").to_numpy().reshape(-1, forecast.sizes["time"])
            columns[f"{label}_mean"] = draws.mean(axis=0)
            for point, share in POINTS.items():
                columns[f"{label}_{point}"] = np.quantile(draws, share, 0, method="inverted_cdf")
    if "converged" in forecast.attrs:
        columns["converged"] = bool(forecast.attrs["converged"])
        columns["warnings"] = " ".join(forecast.attrs["warnings"].splitlines())
    return pd.DataFrame(columns, pd.Index(forecast["time"].to_numpy(), name="time"))
