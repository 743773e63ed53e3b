"""The search for relabellings, against trying all of them."""

from itertools import permutations, product

import numpy as np
import pytest
from flint import fmpq

from certbell.catalog import named_inequality
from certbell.checker.inequality import Inequality
from certbell.checker.rules.relabel import Renaming
from certbell.exact.notations import from_collins_gisin
from certbell.exact.relabelling import Pattern, is_relabelling


def all_renamings(outcomes):
    """Those that keep the scenario."""
    for parties in permutations(range(len(outcomes))):
        options = [
            [
                (settings, orders)
                for settings in permutations(range(len(counts)))
                if len(counts) == len(outcomes[image]) and tuple(outcomes[image][s] for s in settings) == counts
                for orders in product(*(permutations(range(count)) for count in counts))
            ]
            for counts, image in zip(outcomes, parties, strict=True)
        ]
        for chosen in product(*options):
            yield Renaming(parties, *zip(*chosen, strict=True))


def random_inequality(rng, outcomes):
    size = np.prod([1 + sum(counts) - len(counts) for counts in outcomes])
    return from_collins_gisin(outcomes, (fmpq(k, 3) for k in rng.integers(-1, 2, size).tolist()))


def moved_labels(renaming, labels):
    return {
        (renaming.parties[p], renaming.settings[p][s]): [own[o] for o in np.argsort(renaming.outcomes[p][s])]
        for (p, s), own in labels.items()
    }


@pytest.mark.parametrize("outcomes", [((2, 3), (3, 2)), ((2,), (2, 2), (2,)), ((4,), (), (2, 2))])
def test_a_renaming_is_found_just_when_there_is_one(outcomes):
    rng, renamings = np.random.default_rng(0), list(all_renamings(outcomes))
    first = random_inequality(rng, outcomes)
    labels = {(0, 0): [("rank", k % 2) for k in range(outcomes[0][0])]}
    images = [(r.parties, r.inequality(first).varying_terms(), moved_labels(r, labels)) for r in renamings]
    answers = set()
    for _ in range(40):
        one, another = rng.choice(renamings, 2)
        second = one.inequality(first) if rng.random() < 0.8 else random_inequality(rng, outcomes)
        wanted = moved_labels(one if rng.random() < 0.5 else another, labels)
        ours, theirs = Pattern(first, labels), Pattern(second, wanted)
        found = ours.renaming_to(theirs, one.parties)
        assert bool(found) == ((one.parties, second.varying_terms(), wanted) in images)
        answers.add(bool(found))
        if found:
            assert ours.signature() == theirs.signature()
            assert found.inequality(first).varying_terms() == second.varying_terms()
            assert found.inequality(first).constant - second.constant == ours.mean - theirs.mean
            assert moved_labels(found, labels) == wanted
    assert answers == {True, False}


def test_labels_of_another_kind_do_not_match():
    chsh = named_inequality("CHSH").inequality
    ranks, profile = Pattern(chsh, {(0, 0): (1, 1)}), Pattern(chsh, {(0, 0): [("at most", 1)] * 2})
    assert ranks.renaming_to(profile, (0, 1)) is None
    assert ranks.renaming_to(Pattern(chsh, {(0, 1): (1, 1)}), (0, 1)).settings[0] == [1, 0]


def test_the_scale_counts_unless_it_is_waived_and_the_constant_only_for_an_input():
    own = named_inequality("I3322").inequality
    tripled, negated = (Inequality(own.outcomes, {e: k * c for e, c in own.terms.items()}) for k in (3, -1))
    assert Pattern(own).renaming_to(Pattern(tripled), (0, 1)) is None
    assert Pattern(own, any_scale=True).renaming_to(Pattern(tripled, any_scale=True), (0, 1))
    assert Pattern(own, any_scale=True).renaming_to(Pattern(negated, any_scale=True), (0, 1)) is None
    shifted = Inequality.of(own.outcomes, [*own.terms.items(), (((), ()), fmpq(1))])
    assert Pattern(own).renaming_to(Pattern(shifted), (0, 1))
    assert is_relabelling(own, own)
    assert not is_relabelling(own, shifted)


@pytest.mark.parametrize("name", ["CHSH", "CGLMP:d=3", "I3322", "Mermin:n=3"])
def test_the_group_has_every_symmetry(name):
    own = named_inequality(name).inequality
    group = Pattern(own).symmetries()
    assert all(move.inequality(own) == own for factor in group.factors for move in factor)
    assert group.order == sum(renaming.inequality(own) == own for renaming in all_renamings(own.outcomes))


def test_a_large_group_is_held_in_few_elements():
    group = Pattern(Inequality(((3,) * 4,) * 2, {})).symmetries()
    assert group.order == 2 * (24 * 6**4) ** 2
    assert sum(map(len, group.factors)) < 100


def test_a_search_that_gives_up_leaves_a_subgroup():
    own = named_inequality("Mermin:n=3").inequality
    orders = [Pattern(own).symmetries(steps).order for steps in range(0, 400, 20)]
    assert orders[0] == 1 and len(set(orders)) > 2
    assert all(Pattern(own).symmetries().order % order == 0 for order in orders)
    assert Pattern(own).renaming_to(Pattern(own), range(3), most_steps=3) is None
