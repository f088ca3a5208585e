import numpy as np
import pytest
from scipy.optimize import elementwise

from xlhydro.hydraulics.numerics.roots import find_root, invert

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


@pytest.mark.parametrize(
    ("function", "inverse"),
    [
        (lambda x: x**2.5, lambda y: y**0.4),
        (lambda x: x**-5.0, lambda y: y**-0.2),
        (np.expm1, np.log1p),
        (lambda x: x + x**2, lambda y: 2 * y / (1 + np.sqrt(1 + 4 * y))),
    ],
)
def test_invert_from_a_poor_guess(function, inverse):
    targets = 10 ** np.random.default_rng(1).uniform(-12, 12, 200)
    np.testing.assert_allclose(invert(function, targets), inverse(targets), rtol=1e-11)
    assert [invert(function, target) for target in targets[:10]] == pytest.approx(inverse(targets[:10]), rel=1e-11)


def test_invert_gives_nan_out_of_reach_and_inside_a_step():
    def stepped(x):
        return np.where(x < 1, x, x + 1)

    targets = np.array([0.5, 1.5, 3, 20, -1, np.nan])
    expected = [0.5, np.nan, 2, np.nan, np.nan, np.nan]
    np.testing.assert_allclose(invert(stepped, targets, high=10), expected)
    np.testing.assert_allclose([invert(stepped, target, high=10) for target in targets], expected)


def test_find_root_closes_over_arrays_of_any_shape():
    cosines = np.array([[0.5, 2.0], [-0.3, 1.0]])
    np.testing.assert_allclose(find_root(lambda x: np.cos(x) - cosines, 0.0, np.pi), np.arccos(cosines), atol=1e-14)
    assert find_root(lambda x: np.cos(x) - 0.5, 0.0, np.pi) == pytest.approx(np.pi / 3, rel=1e-14)
    assert np.isnan(find_root(lambda x: np.cos(x) - 2, 0.0, np.pi))


@pytest.mark.parametrize("shape", [(1,), (1, 1)])
def test_one_value_in_an_array_keeps_its_shape(shape):
    found, missed = (find_root(lambda x, y=y: np.cos(x) - np.full(shape, y), 0.0, np.pi) for y in (0.5, 2))
    assert found.shape == missed.shape == shape
    assert found.item() == pytest.approx(np.pi / 3, rel=1e-14) and np.isnan(missed.item())


@pytest.mark.parametrize("steps", [np.float64(0), np.array([0, 0.25])])
def test_a_step_at_zero_is_found_as_nearly_as_is_asked(steps):
    np.testing.assert_allclose(find_root(lambda x: (x > steps) - 0.5, 0.0, 1.0, within=1e-17), steps, atol=1e-15)


@pytest.mark.parametrize(
    "curve",
    [np.sinh, np.arctan, np.cbrt, np.sign, lambda x: x**9, lambda x: np.expm1(40 * x), lambda x: x * abs(x) + 1e-6 * x],
)
def test_find_root_is_as_exact_and_as_quick_as_scipys_and_a_range_equals_its_cells(curve):
    rng = np.random.default_rng(2)
    roots = rng.choice([-1, 1], 100) * 10 ** rng.uniform(-6, 2, 100)
    low, high = roots - 10 ** rng.uniform(-9, 1, 100), roots + 10 ** rng.uniform(-9, 1, 100)
    theirs, tried = elementwise.find_root(lambda x, root: curve(x - root), (low, high), args=(roots,)), []
    together = find_root(lambda x: curve(x - roots), low, high)
    alone = [
        find_root(lambda x, root=root: tried.append(x) or curve(x - root), *ends)
        for root, *ends in zip(roots, low, high, strict=True)
    ]
    np.testing.assert_allclose([together, alone], [roots, roots], rtol=1e-15)
    assert len(tried) <= 1.05 * theirs.nfev.sum()


def test_find_root_at_an_end_past_an_overflow_and_across_a_gap():
    def residual(x):
        return np.array([x[0] - 1, x[1] - 3, np.exp(1e3 * (x[2] - 2)) - 1, x[3] - 2 + 0 * np.sqrt(abs(x[3] - 2) - 0.5)])

    np.testing.assert_allclose(find_root(residual, np.ones(4), np.full(4, 3.0)), [1, 3, 2, np.nan], rtol=1e-15)
