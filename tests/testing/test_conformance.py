import itertools

import attrs
import numpy as np
import pytest

import chanassign
from chanassign import Colors, NoPlanError, Routes
from chanassign.testing import assert_conforms, check_strategy
from tests.support import saved, strategy

BUILT_IN = [(s["kind"], s["name"]) for s in chanassign.strategies() if s["package"] == "chanassign"]
CALLS = itertools.count()


@pytest.mark.parametrize(("kind", "name"), BUILT_IN)
def test_every_built_in_conforms(kind, name):
    if name == "pattern":
        name += f":gain_dbi=9,file={saved('a.ant', '0' + 359 * (chr(10) + '-9'))}"
    assert_conforms(kind, name, examples=15)


def wrong_shape(beams):
    return np.ones(3)


def infinite_on_the_beam(beams):
    with np.errstate(divide="ignore"):
        return 1 / np.abs(beams.offset_deg)


def in_decibels(paths):
    return -20 * np.log10(paths.distance_m)


def scaled_by_the_batch(paths):
    return paths.distance_m / paths.distance_m.max()


def transposed(pairs):
    return np.zeros((len(pairs.sources), len(pairs.victims)))


def links_to_itself(problem):
    return [(0, 0)]


def writes_to_its_input(problem):
    np.fill_diagonal(problem.load, 0)


def forces_its_way_in(problem):
    problem.load.setflags(write=True)
    problem.load[0, 0] = 0
    return np.arange(len(problem.load))


def keeps_state(problem):
    return np.roll(np.arange(len(problem.load)), next(CALLS))


def unseeded(problem):
    return np.random.default_rng().permutation(len(problem.load))


def ignores_sums(problem):
    channel = np.full(len(problem.load), -1)
    for link, conflicts in enumerate(problem.conflicts):
        channel[link] = min(set(range(len(channel))) - set(channel[conflicts]))
    return channel


def boasts_of_channels(problem):
    return Colors(channel=np.arange(len(problem.load)), lower_bound=len(problem.load))


def boasts_of_throughput(problem):
    return Routes(pairs=strategy("routing", "milp").route(problem).pairs, fair_rate_bound=0.01)


def gives_up(problem):
    raise NoPlanError("no plan was found")


def one_channel(problem):
    return attrs.evolve(problem.draft, channel=np.ones_like(problem.draft.channel))


@pytest.mark.parametrize(
    ("kind", "faulty", "check"),
    [
        ("antenna", wrong_shape, "valid results"),
        ("antenna", infinite_on_the_beam, "valid results"),
        ("propagation", in_decibels, "valid results"),
        ("propagation", scaled_by_the_batch, "same in blocks"),
        ("interference", transposed, "valid results"),
        ("topology", links_to_itself, "valid results"),
        ("coloring", writes_to_its_input, "untouched inputs"),
        ("coloring", forces_its_way_in, "untouched inputs"),
        ("coloring", keeps_state, "repeatable from a seed"),
        ("coloring", unseeded, "repeatable from a seed"),
        ("coloring", lambda problem: np.arange(len(problem.load)), "survives pickling"),
        ("coloring", ignores_sums, "valid results"),
        ("coloring", boasts_of_channels, "truthful claims"),
        ("routing", boasts_of_throughput, "truthful claims"),
        ("routing", gives_up, "valid results"),
        ("refiner", one_channel, "valid results"),
    ],
)
def test_each_check_catches_its_fault_and_no_other(kind, faulty, check):
    assert [each.name for each in check_strategy(kind, faulty) if not each.passed] == [check]


def test_the_failing_case_is_the_smallest():
    *_, failed = check_strategy("coloring", boasts_of_channels)
    assert failed.case["load"].tolist() == [[np.inf, 0], [0, np.inf]]
    with pytest.raises(AssertionError, match="claims that 2 channels are needed, but 1 will do"):
        assert_conforms("coloring", boasts_of_channels)
