"""The machine code against PyMC's own log density and gradient, and the route around it."""

import signal
import tempfile
import warnings

import numpy as np
import pymc as pm
import pytest
from pytest import approx
from support import history

import bayes_srgm as srgm
from bayes_srgm import prior
from bayes_srgm.curves.base import Parameter
from bayes_srgm.curves.detection import DETECTIONS, Detection, goel_okumoto
from bayes_srgm.model.specification import specify
from bayes_srgm.model.unconstrained import Unconstrained
from bayes_srgm.sampling import density, machine_code, store
from bayes_srgm.sampling.compiler import functions, scalar_ops, tensor_ops
from bayes_srgm.text.progress import Progress

FULL = history(
    corrected=np.cumsum([6, 11, 13, 12, 11, 10, 8, 7, 5, 4, 3, 2]),
    effort=np.cumsum([5, 9, 14, 15, 12, 11, 0, 7, 6, 4, 3, 1]),
)
TIMES = srgm.FaultData.from_failure_times([0, 1, 2, 2, 3.5, 7, 11], end=15)
CUT_OFF = {"a": srgm.Prior("Normal", mu=110, sigma=80), "r": srgm.Prior("Beta", alpha=2, beta=9)}


def compiled(model, data):
    return density.Density(specify(model, data), data, Progress(False))


def agrees_with_pymc(model, data):
    specification, graph = specify(model, data), model.pymc(data)
    space = Unconstrained(specification)
    values = [graph.rvs_to_values[graph[name]] for name in space.places]
    # Python's own evaluation of the graph, which shares no code with the compiler.
    reference = graph.compile_fn(
        [logp := graph.logp(), pm.pytensorf.gradient(logp, values)],
        inputs=values,
        mode="FAST_COMPILE",
    )
    points = space.pack(specification.prior_draws(40, np.random.default_rng(0)))
    logps, gradients = compiled(model, data).at(points)
    for row in np.argsort(-logps)[[0, 5, 10]]:
        places = zip(values, space.places.values(), strict=True)
        logp, gradient = reference({value.name: points[row, place] for value, place in places})
        assert logps[row] == approx(logp, rel=1e-9)
        assert gradients[row] == approx(gradient, rel=1e-6, abs=1e-7)


@pytest.fixture
def nothing_compiled(monkeypatch):
    monkeypatch.setattr(density, "_COMPILED", {})
    monkeypatch.setenv(store.VARIABLE, "off")


@pytest.mark.parametrize(
    ("model", "data"),
    [
        pytest.param(srgm.Model.named("auto"), srgm.datasets.load("musa-t1"), id="auto"),
        pytest.param(srgm.Model.named("peng-1"), FULL, id="effort and corrections"),
        pytest.param(srgm.Model.named("variable-delay"), history(), id="tables and indices"),
        pytest.param(srgm.Model("gamma"), TIMES, id="special functions and failure times"),
        pytest.param(srgm.Model(priors=CUT_OFF), history(), id="a truncated prior"),
    ],
)
def test_the_machine_code_is_pymcs_density(model, data, monkeypatch):
    monkeypatch.setattr(functions, "through_numba", lambda *_: pytest.fail("not machine code"))
    agrees_with_pymc(model, data)


@pytest.mark.filterwarnings("ignore:divide by zero")
@pytest.mark.parametrize("family", prior._FAMILIES)
def test_each_prior_is_machine_code_on_each_range(family, monkeypatch):
    values = {"mu": 0.2, "sigma": 0.7, "alpha": 2.5, "beta": 1.5, "nu": 4, "lam": 3}
    values |= {"lower": -0.5, "upper": 0.8}
    belief = srgm.Prior(family, **{key: values[key] for key in prior._FAMILIES[family].keywords})
    ranges = {"real": prior.REAL, "positive": prior.POSITIVE, "share": prior.SHARE}

    def curve(xp, x, a, r, real, positive, share):
        return goel_okumoto(xp, x, a * share * positive, r * (1 + 1 / (1 + real**2)))

    parameters = {name: Parameter(name, 0.5, 1, bounds=within) for name, within in ranges.items()}
    parameters |= DETECTIONS["goel-okumoto"].parameters
    monkeypatch.setitem(DETECTIONS, "ranges", Detection(curve, parameters, "", ""))
    monkeypatch.setattr(functions, "through_numba", lambda *_: pytest.fail("not machine code"))
    model = srgm.Model("ranges", priors=dict.fromkeys(ranges, belief))
    with warnings.catch_warnings(action="error"):
        compiled(model, history())
    agrees_with_pymc(model, history())


@pytest.mark.parametrize("changed", ["PyTensor", "SciPy"])
def test_a_library_whose_insides_have_changed_leads_to_numba(
    changed, nothing_compiled, monkeypatch
):
    if changed == "PyTensor":
        monkeypatch.setitem(tensor_ops._OPS, "CAReduce", lambda b, node, x: node.op.renamed)
    else:
        monkeypatch.setattr(machine_code, "cython_special", object())
        monkeypatch.setattr(
            scalar_ops, "special_function", machine_code.special_function.__wrapped__
        )
    monkeypatch.setattr(functions, "through_numba", lambda *_: "Numba's function")
    specification = specify(srgm.Model(priors=CUT_OFF), history())
    assert density._compile("", specification, history(), Progress(False)) == "Numba's function"


@pytest.mark.parametrize("periods", [1, 2, 300])
def test_one_function_serves_histories_of_any_length(periods):
    found = np.random.default_rng(0).poisson(3, periods).cumsum()
    agrees_with_pymc(srgm.Model(), srgm.FaultData.from_counts(np.arange(periods) + 1, found))


@pytest.mark.parametrize("wild", [800, -800, np.inf, np.nan])
def test_a_wild_step_is_rejected(wild):
    target = compiled(srgm.Model.named("variable-delay"), history())
    logp, gradient = target(np.r_[5, np.full(10, wild)])
    assert logp == -np.inf
    assert not gradient.any()


def test_a_graph_with_an_unknown_operation_goes_through_numba(
    sampled, nothing_compiled, monkeypatch, tmp_path
):
    monkeypatch.delitem(scalar_ops._OPS, "Exp")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    result = srgm.fit(history(), "goel-okumoto", seed=2, progress=False)
    assert all(map(callable, density._COMPILED.values()))
    assert not list(tmp_path.iterdir())
    agrees_with_pymc(srgm.Model(), history())
    assert result.diagnostics.ok
    sizes = 1 / result.diagnostics.ess_bulk + 1 / sampled.diagnostics.ess_bulk
    ours, theirs = (fit.posterior["a"].to_numpy() for fit in (result, sampled))
    assert ours.mean() == approx(theirs.mean(), abs=4 * theirs.std() * np.sqrt(sizes))


def test_a_fit_adds_nothing_to_the_model_that_the_user_has_open(sampled, nothing_compiled):
    with pm.Model(name="mine") as mine:
        pm.Normal("a")
        result = srgm.fit(history(), "goel-okumoto", seed=1, progress=False)
        with pytest.warns(srgm.TrustWarning, match="Give a name to join it"):
            ours = srgm.Model().pymc(history())
    assert list(mine.named_vars) == ["mine::a"]
    assert [variable.name for variable in ours.free_RVs] == ["a", "r"]
    assert result.posterior.equals(sampled.posterior)


@pytest.mark.parametrize("disguise", [None, ImportError])
def test_ctrl_c_while_compiling_is_never_lost(disguise, nothing_compiled, monkeypatch):
    def compile_and_swallow(*_):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            if disguise:
                raise disguise from None

    monkeypatch.setattr(density, "_compile", compile_and_swallow)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            compiled(srgm.Model(), history())
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert not density._COMPILED
