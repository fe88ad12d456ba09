"""A fit as one netCDF file, which ArviZ opens too.

The groups `posterior` and `sample_stats` hold the draws, and `severity` those of any classes.
`fixing` has the ageing time to fix and the ages of the open faults. The root's
attribute `bayes_srgm_format` is the format version, and the variable `record` is JSON, in
UTF-8, with everything else. Format 1 has no classes, earlier releases or covariates, and its `auto`
has the curve `drift`. Format 2 has no ship days, and its field is more testing. In both, the
fixes of `auto` are exponential. An average has each of its fits whole, in `member_0` and so on.
"""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError
from bayes_srgm.files import PathLike, replacing
from bayes_srgm.forecast.checks import Check
from bayes_srgm.model.averaged import specification_of
from bayes_srgm.model.model import Model
from bayes_srgm.model.specification import Specification
from bayes_srgm.sampling.diagnostics import Diagnostics

if TYPE_CHECKING:
    from bayes_srgm.results.fit import Fit

FORMAT = 4
"""Raise it for any change that an earlier release would misread, and keep a file of each."""


def write(fit: "Fit", path: PathLike) -> Path:
    """See `Fit.save`."""
    # Made in memory, because HDF5 can crash the process when a write fails. It is copied, because
    # Python can crash too when it collects a traceback that holds xarray's view of that memory.
    content = bytes(_tree(fit).to_netcdf(engine="h5netcdf"))
    with replacing(path, ".nc") as partial:
        partial.write_bytes(content)
    return Path(path).expanduser()


def _tree(fit: "Fit", dimension: str = "byte") -> xr.DataTree:
    record: dict[str, Any] = (
        {"weights": dict(fit.weights)}
        if fit.members
        else {"specification": fit.specification.to_dict()}
    )
    record |= {
        "data": fit.data.to_dict() if fit.data else None,
        "diagnostics": asdict(fit.diagnostics),
        "checks": [asdict(check) for check in fit.checks],
        "seed": fit.seed,
        "versions": dict(fit.versions),
    }
    text = json.dumps(record).encode()
    root = xr.Dataset(
        {"record": (dimension, np.frombuffer(text, dtype=np.uint8))},
        attrs={
            "bayes_srgm_format": FORMAT,
            "sha256": _digest(text, fit.posterior, fit.severity, fit.fixing),
        },
    )
    groups = {"/": root, "posterior": fit.posterior, "sample_stats": fit.sample_stats}
    groups |= {"severity": fit.severity} if fit.severity else {}
    groups |= {"fixing": fit.fixing} if fit.fixing else {}
    members = {
        f"member_{place}": _tree(one, "member_byte")
        for place, one in enumerate(fit.members.values())
    }
    return xr.DataTree.from_dict(groups | members)


def read(kind: type["Fit"], path: PathLike, curves: Sequence[Any] = ()) -> "Fit":
    """See `load`."""
    source = Path(path).expanduser()
    if not source.is_file():
        raise InputError(f"There is no file {source}. Check the name and the folder.")
    try:
        with xr.open_datatree(source, engine="h5netcdf", phony_dims="sort") as tree:
            _check_format(source, tree.attrs.get("bayes_srgm_format"))
            return _read(kind, tree.load(), curves)
    except InputError:
        raise
    except Exception as error:  # HDF5 reports damage through errors of every kind.
        raise InputError(
            f"{source} is not a whole saved fit: it is damaged, cut short or another kind of file. "
            "Copy it again, or fit the data again."
        ) from error


def _check_format(source: Path, found: int | None) -> None:
    if found is None:
        raise InputError(f"{source} was not saved by bayes-srgm. Give a file from fit.save(...).")
    if found > FORMAT:
        raise InputError(
            f"{source} has format {found}, from a newer bayes-srgm; this one reads up to format "
            f"{FORMAT}. Upgrade the package."
        )


def _read(kind: type["Fit"], tree: xr.DataTree, curves: Sequence[Any]) -> "Fit":
    text = tree["record"].to_numpy().tobytes()
    posterior, sample_stats = (
        tree.children[name].to_dataset(inherit=False) for name in ("posterior", "sample_stats")
    )
    severity, fixing = (
        tree.children[name].to_dataset(inherit=False) if name in tree.children else xr.Dataset()
        for name in ("severity", "fixing")
    )
    if _digest(text, posterior, severity, fixing) != tree.attrs["sha256"]:
        raise ValueError("The checksum differs.")
    record = json.loads(text)
    weights = record.get("weights", {})
    members = {n: _read(kind, tree.children[f"member_{i}"], curves) for i, n in enumerate(weights)}
    if members:
        specification = specification_of([one.specification for one in members.values()])
    else:
        model = Model.from_dict(record["specification"]["model"], curves)
        specification = Specification.from_dict(record["specification"], model)
    return kind(
        specification,
        record["data"] and FaultData.from_dict(record["data"]),
        posterior,
        sample_stats,
        Diagnostics(**record["diagnostics"]),
        tuple(Check(**check) for check in record["checks"]),
        record["seed"],
        record["versions"],
        severity,
        fixing,
        members,
        weights,
    )


def _digest(record: bytes, *groups: xr.Dataset) -> str:
    """HDF5 does not notice a changed byte among the draws, and a decision would."""
    digest = hashlib.sha256(record)
    for draws in groups:
        for name in sorted(map(str, draws)):
            digest.update(draws[name].to_numpy().astype("<f8").tobytes())
    return digest.hexdigest()
