"""No accepted upper bound lies under a value that exact measurements attain, and tight rules are tight."""

import json
import random
from itertools import product

import checker_reference as ref
import numpy as np
import pytest
from checker_kit import VALID, bounded_by, build, encoded, fuzzer, notation, refusal, upper_bound
from flint import fmpq

from certbell.checker.rules.semianalytic import trace_cases
from certbell.checker.theorem import check

step = notation.step
TWO_BY_TWO = ((2, 2), (2, 2))


def floats(matrix):
    return np.array([[complex(float(z.real), float(z.imag)) for z in row] for row in matrix])


def around(number):
    """Rationals a little under and a little over."""
    return str(fmpq(round(number * 10**9) - 10, 10**9)), str(fmpq(round(number * 10**9) + 10, 10**9))


def random_split(rng, dims, outcomes, leaf):
    """Splits up to three measurements in each case. `outcomes` holds 0 for one whose ranks are fixed."""
    open_ = [(p, s) for p, own in enumerate(outcomes) for s, count in enumerate(own) if count]
    if len(open_) < 2:
        return leaf
    (p, s), cases = rng.choice(open_), {}
    for ranks in product(range(dims[p] + 1), repeat=outcomes[p][s]):
        if sum(ranks) == dims[p]:
            rest = [list(own) for own in outcomes]
            rest[p][s : s + 1] = [] if dims[p] in ranks else [0]
            cases[ranks] = random_split(rng, dims, rest, leaf)
    return notation.split(p, s, cases)


@pytest.mark.parametrize("dims", [(1, 1), (1, 3), (2, 2)])
def test_splits_of_a_product_state_give_the_local_bound(dims):
    rng, outcomes = random.Random(sum(dims)), ((3, 2), (2,))
    terms, density = ref.random_terms(rng, outcomes), ref.kron([ref.random_density(rng, dim) for dim in dims])
    tree = random_split(rng, dims, outcomes, build.PPT)
    expression = ref.written_inequality(outcomes, terms)
    found = upper_bound(ref.written_state(dims, density), expression, tree, measurements="projective")
    assert found == ref.local_bound(outcomes, terms)


def random_trees(rng, terms, density):
    """A valid proof by each rule that holds for every two-qubit problem."""
    words = [[[], []], [[[0, 0]], []], [[[1, 1], [0, 0]], [[1, 0]]], [[[0, 1]], [[0, 0]]]]
    real_factor = notation.dense([[rng.randint(-2, 2) for _ in words] for _ in range(2)], 4)
    probabilities = []
    for event, coefficient in terms.items():  # c p = c - c (all the other outcomes), or -|c| p
        sides = [[[[s, o]] for s, _ in word for o in (0, 1)] or [[]] for word in event]
        others = list(product(*sides))[1:] if coefficient > 0 else [next(product(*sides))]
        probabilities += [{"event": list(other), "weight": str(abs(coefficient))} for other in others]
    multipliers = [notation.on_effect(e, ref.eye(2) * 30 + ref.random_hermitian(rng, 2)) for e in build.EFFECTS]
    small = notation.dense(ref.random_matrix(rng, 1, 3), 9)
    blocks = [{"indices": rng.sample(range(36), 3), "factor": small}]
    identity = step(
        "identity",
        terms=[
            {"kind": "squares", "basis": [[], [rng.randrange(8)], [rng.randrange(8, 16)]], "factor": small},
            {"kind": "gram", "words": [build.WORDS] * 2, "transpose": rng.random() < 0.5, "blocks": blocks},
            {"kind": "local-part", "model": {"kind": "ppt", "operator": notation.sparse(ref.eye(4), 9)}},
            {"kind": "constraint", "monomial": [], **notation.on_effect((1, 0, 1), ref.eye(2))},
        ],
    )
    products = {"kind": "cut-products", "products": [{"cuts": [0, 1], "weight": "1/9"}]}
    under_cuts = step("identity", terms=[products])
    cut = [notation.on_effect((0, 1, 1), ref.random_hermitian(rng, 2))]
    halves = step("branch", weights=cut, threshold="1/3", above=under_cuts, below=under_cuts)
    parts = [
        {"weight": "1/3", "state": {"entries": notation.sparse(density)}, "proof": identity | {"name": "first"}},
        {"weight": "2/3", "state": {"entries": notation.sparse(density)}, "proof": step("relabel", case="first")},
    ]
    return [
        step("no-signalling", probabilities=probabilities),
        step("lagrange", bound="200", multipliers=multipliers),
        step("npa", words=words, factor=real_factor),
        identity,
        step("positive", weights=[notation.on_effect((1, 1, 0), ref.random_density(rng, 2))], proof=halves),
        step("convex", parts=parts),
        random_split(rng, (2, 2), ((2, 0), (2, 2)), step("identity", terms=[])),
    ]


@pytest.mark.parametrize("seed", range(4))
def test_random_proofs_bound_random_measurements(seed):
    rng = random.Random(seed)
    terms, density = ref.random_terms(rng, TWO_BY_TWO), ref.random_density(rng, 4, 1)
    # Mixing in a tenth of any state moves it by at most 1/5.
    nearby = density * fmpq(9, 10) + ref.random_density(rng, 4) * fmpq(1, 10)
    values = [ref.bell_value(terms, nearby, (2, 2), ref.random_povms(rng, (2, 2), TWO_BY_TWO)) for _ in range(3)]
    states, expression = ref.written_state((2, 2), density, "1/5"), ref.written_inequality(TWO_BY_TWO, terms)
    for tree in random_trees(rng, terms, density):
        assert upper_bound(states, expression, tree) >= max(ref.local_bound(TWO_BY_TWO, terms), *values)


def turned(rng, dims, density):
    unitary = ref.kron([ref.random_unitary(rng, dim) for dim in dims])
    return unitary @ density @ ref.adjoint(unitary)


def isotropic(dim, visibility):
    ket = ref.eye(dim).reshape(-1, 1)
    return ket @ ket.T * (visibility / dim) + ref.eye(dim * dim) * ((1 - visibility) / dim**2)


@pytest.mark.parametrize("dim", [2, 4])
def test_lagrange_is_tight_on_turned_entangled_states(dim):
    states = ref.written_state((dim, dim), turned(random.Random(dim), (dim, dim), isotropic(dim, fmpq(1))))
    multipliers = [notation.on_effect(effect, ref.eye(dim) * fmpq(10, dim)) for effect in build.EFFECTS]
    assert upper_bound(states, build.ROTATED, step("lagrange", bound="10", multipliers=multipliers)) == 10
    lower = step("lagrange", bound=around(10)[0], multipliers=multipliers)
    assert "Omega" in refusal(check, bounded_by(states, build.ROTATED, lower)).reason


@pytest.mark.parametrize("seed", range(4))
def test_horodecki_is_tight_under_scale_shift_and_radius(seed):
    density = ref.random_density(random.Random(seed), 4, 1)
    paulis = [np.array(rows) for rows in ([[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]])]
    t = [[np.trace(floats(density) @ np.kron(a, b)).real for b in paulis] for a in paulis]
    under, over = around(2 * np.hypot(*np.linalg.svd(t, compute_uv=False)[:2]))
    # 3 (-A0 B0 + A0 B1 + A1 B0 + A1 B1) + 5
    expression = notation.inequality(TWO_BY_TWO, [[11, 0, -12], [0, -12, 12], [-12, 12, 12]])
    states = ref.written_state((2, 2), density, "1/100")
    assert upper_bound(states, expression, step("horodecki", bound=over)) == 3 * fmpq(over) + 5 + fmpq(12, 100)
    assert "Horodecki" in refusal(check, bounded_by(states, expression, step("horodecki", bound=under))).reason


@pytest.mark.parametrize(
    "expression",
    [
        notation.inequality([[2, 2], [2, 2]], [[1, -2, 0], [-4, 4, 4], [2, 0, -4]]),  # three correlators
        notation.inequality([[2, 2, 2], [2, 2]], [[2, -4, 0], [-4, 4, 4], [0, 4, -4], [0, 0, 0]]),
        notation.inequality([[3], [3]], [[2, -4, 0], [-4, 4, 4], [0, 4, -4]]),
    ],
)
def test_only_chsh_is_chsh(expression):
    data = bounded_by(notation.one_state((2, 2), build.NOISE), expression, step("horodecki", bound="2"))
    assert refusal(check, data).reason == "the expression is not CHSH"


@pytest.mark.parametrize("scale", [fmpq(1, 10), fmpq(10)])
def test_the_signs_of_chsh_count_at_any_scale(scale):
    states, tree = notation.one_state((2, 2), build.NOISE), step("horodecki", bound="0")
    chsh, unsigned = (
        notation.inequality(TWO_BY_TWO, (np.array(rows, object) * scale).tolist())
        for rows in ([[2, -4, 0], [-4, 4, 4], [0, 4, -4]], [[4, -4, -4], [-4, 4, 4], [-4, 4, 4]])
    )
    assert upper_bound(states, chsh, tree) == 2 * scale
    assert "negative product" in refusal(check, bounded_by(states, unsigned, tree)).reason


def over_all_traces(dims, s):
    """The formula of the rule, with no use of its symmetries."""
    (d, e), found = dims, []
    for z1, z2, z3, z4 in product(*(range(2 - n, n, 2) for n in (d, d, e, e))):
        norms = (2 * d - (z1**2 + z2**2) / d) * (2 * e - (z3**2 + z4**2) / e)
        found.append((z1 * (z3 + z4) + z2 * (z3 - z4)) / (d * e) + s * np.sqrt(2 * norms))
    return max(found)


@pytest.mark.parametrize("dims", [(2, 2), (3, 3), (2, 3), (4, 2), (5, 4), (7, 6)])
def test_trace_cases_lose_nothing(dims):
    size = dims[0] * dims[1]
    pairs = [(dim // 2) * (dim // 2 + 1) // 2 for dim in dims]
    assert len(list(trace_cases(dims))) == pairs[0] * pairs[1]
    for s in (0, 0.01, 0.05, 0.2, 1):
        assert max(a / size + s * np.sqrt(b / size) for a, b in trace_cases(dims)) == pytest.approx(
            over_all_traces(dims, s)
        )


def test_trace_cases_of_two_ququarts():
    """Each side has the traces (0, 0), (2, 0) and (2, 2), with 2 d^2 - z^2 - w^2 = 32, 28 and 24."""
    assert sorted(a for a, _ in trace_cases((4, 4))) == [0, 0, 0, 0, 0, 4, 8, 8, 8]
    assert (8, 2 * 24 * 28) in trace_cases((4, 4))


@pytest.mark.parametrize("dims", [(2, 3), (3, 2), (3, 3)])
def test_semianalytic_is_tight(dims):
    rng, size = random.Random(5), dims[0] * dims[1]
    density = ref.eye(size) * fmpq(1, size)
    for _ in range(2):
        traceless = [ref.random_density(rng, dim) - ref.eye(dim) * fmpq(1, dim) for dim in dims]
        density = density + ref.kron(traceless) * fmpq(1, 8)
    centred = (floats(density) - np.eye(size) / size).reshape(dims * 2).transpose(0, 2, 1, 3).reshape(dims[0] ** 2, -1)
    low_s, s = around(np.linalg.norm(centred, 2))
    low_u, u = around(over_all_traces(dims, float(fmpq(s))))

    def attempt(bound, singular_value):
        tree = step("semianalytic", bound=bound, singular_value=singular_value)
        return refusal(check, bounded_by(ref.written_state(dims, density), build.CHSH, tree))

    assert attempt(u, s) is None
    assert "larger singular value" in attempt(u, low_s).reason
    assert "fails for some traces" in attempt(low_u, s).reason


@pytest.mark.parametrize(("dims", "bound"), [((4, 4), "1/2"), ((1, 3), "0")])
def test_semianalytic_on_white_noise(dims, bound):
    states = notation.one_state(dims, build.NOISE)
    assert upper_bound(states, build.CHSH, step("semianalytic", bound=bound, singular_value="0")) == 2


def test_semianalytic_minds_the_sign_before_it_squares():
    tree = step("semianalytic", bound="0", singular_value="0")
    data = bounded_by(notation.one_state((3, 3), build.NOISE), build.CHSH, tree)
    assert "fails for some traces" in refusal(check, data).reason


@pytest.mark.parametrize(
    ("name", "sensitivity"),
    [("squares", 1), ("gram-products", 14), ("extension", 4), ("semianalytic", 4), ("party-swap", 4)],
)
def test_a_radius_costs_its_margin(name, sensitivity):
    written = json.loads(VALID[name])["theorems"][0]
    claim = written["claim"]
    found = upper_bound(claim["states"] | {"radius": "1/9"}, claim["inequality"], *written["proof"]["upper"])
    assert found == fmpq(claim["upper"]) + fmpq(sensitivity, 9)


@pytest.mark.parametrize("worse", [0, 1])
def test_the_worst_case_counts_wherever_it_stands(worse):
    trees = [step("horodecki", bound="3" if index == worse else "2") for index in range(2)]
    states = notation.one_state((2, 2), build.NOISE)
    cut = [notation.on_effect((0, 0, 0), notation.diagonal(1, 0))]
    assert (
        upper_bound(states, build.CHSH, step("branch", weights=cut, threshold="0", above=trees[0], below=trees[1])) == 3
    )
    assert upper_bound(notation.segment((2, 2), build.NOISE, build.NOISE, 0, 1), build.CHSH, *trees) == 3


def test_relabel_shifts_by_the_constant():
    """The expression is 5 + 2 p(0), and the two cases leave the constants 5 and 7."""
    cases = {(0, 1): step("no-signalling", probabilities=[], name="five"), (1, 0): step("relabel", case="five")}
    states = notation.one_state([1], build.NOISE)
    assert upper_bound(states, notation.inequality([[2]], [5, 2]), notation.split(0, 0, cases)) == 7


def test_relabel_renames_the_ranks():
    """On a qutrit, p(0) - p(1) with ranks (1, 2) is not the case (2, 1), but its mirror image is."""
    leaf, states = step("identity", terms=[]), notation.one_state([3], build.NOISE)
    swap = {"parties": [0], "settings": [[0]], "outcomes": [[[1, 0]]]}

    def attempt(coefficient, **fields):
        cases = {(0, 3): leaf, (3, 0): leaf, (1, 2): leaf | {"name": "a"}, (2, 1): step("relabel", case="a", **fields)}
        return refusal(
            check, bounded_by(states, notation.inequality([[2]], [0, coefficient]), notation.split(0, 0, cases))
        )

    assert attempt(0, map=swap) is None
    assert "other ranks" in attempt(0).reason
    assert "another expression" in attempt(1, map=swap).reason


def test_a_two_outcome_povm_may_witness_a_projective_claim():
    half = notation.dense([[1]], 2)
    states, expression = notation.one_state([1], build.NOISE), notation.inequality([[2]], [0, 2])
    claim = notation.theorem(
        states, expression, (1, step("witness", measurements=[[[half, half]]])), None, "projective"
    )
    assert check(encoded(notation.certificate(claim)))[0].witness.value == 1


@pytest.mark.parametrize("name", ["lagrange-radius", "npa", "gram-products", "fixed-trace", "branch", "squares", "ppt"])
def test_no_edit_of_a_proof_makes_a_false_claim_pass(name):
    """Each of these upper bounds is attained, so a lower one is false."""
    editor, document = fuzzer.Editor(len(name)), json.loads(VALID[name])
    theorem = document["theorems"][0]
    if name == "lagrange-radius":
        theorem["claim"]["states"]["radius"], theorem["claim"]["upper"] = "0", "10"
    theorem["claim"] |= {"lower": None, "upper": str(fmpq(theorem["claim"]["upper"]) - fmpq(1, 10**30))}
    trees = json.dumps(theorem["proof"]["upper"])
    for _ in range(60):
        theorem["proof"] = {"upper": json.loads(trees)}
        editor.edit(theorem["proof"]["upper"])
        assert refusal(check, encoded(document))


def test_edited_files_are_rejected_or_true():
    editor = fuzzer.Editor(0)
    assert {fuzzer.outcome(editor.certificate()) for _ in range(500)} == {"accepted", "rejected"}


def test_lagrange_bounds_the_value_from_above():
    """In dimension 1, u - (5 + 2 x) + 2 (x^2 - x) is 2 (x - 1)^2 at u = 7."""
    states, expression = notation.one_state([1], build.NOISE), notation.inequality([[2]], [5, 2])
    tree = step("lagrange", bound="7", multipliers=[notation.on_effect((0, 0, 0), [[2]])])
    assert upper_bound(states, expression, tree) == 7
    assert "Omega" in refusal(check, bounded_by(states, expression, tree | {"bound": "69/10"})).reason


@pytest.mark.parametrize("weak", range(3))
def test_horodecki_leaves_out_only_the_weakest_axis(weak):
    """T is diagonal, with entries of size 4/10, 3/10 and 1/10, so the value is 1."""
    x, y, z = (fmpq(n, 10) for n in np.roll([1, 3, 4], weak).tolist())
    rows = [[1 + z, 0, 0, x - y], [0, 1 - z, x + y, 0], [0, x + y, 1 - z, 0], [x - y, 0, 0, 1 + z]]
    states = ref.written_state((2, 2), ref.array(rows) * fmpq(1, 4))
    assert upper_bound(states, build.CHSH, step("horodecki", bound="1")) == 2
    assert "Horodecki" in refusal(check, bounded_by(states, build.CHSH, step("horodecki", bound="99/100"))).reason


def test_npa_keeps_the_sign_of_the_constant():
    tree = step("npa", words=[[[]]], factor=notation.dense([[1]]))
    assert upper_bound(build.ANY, notation.inequality([[2]], [-9, -2]), tree) == -9 + 1 + 2


def test_a_cut_has_the_dimension_of_its_party():
    box = [notation.on_effect((party, 0, 0), ref.eye(dim)) for party, dim in enumerate((2, 3))]
    tree = step("positive", weights=box, proof=build.PPT)
    assert upper_bound(notation.one_state((2, 3), build.NOISE), build.CHSH, tree) == 2


def test_ppt_applies_once_a_split_has_removed_a_setting():
    tree = notation.split(1, 0, {(rank, 3 - rank): build.PPT for rank in range(4)})
    assert upper_bound(notation.one_state((3, 3), build.NOISE), build.CHSH, tree) == 2


def test_one_copy_suffices_for_one_setting():
    model = {"kind": "extension", "party": 0, "copies": 1, "operator": notation.sparse(isotropic(2, fmpq(1)))}
    states = notation.one_state((2, 2), build.noisy_ket(build.PHI))
    assert upper_bound(states, build.AGREE, step("local", model=model)) == 0
