import re

import numpy as np
import pytest

import chanassign
from chanassign import InputError, StrategyError
from chanassign.hooks.recipe import resolve
from chanassign.hooks.registry import load_registry
from chanassign.hooks.spec_syntax import Spec, parse_spec
from tests.support import QUICK


def records(method, **overrides):
    return {s.record.stage: s.record for s in resolve(method, overrides, load_registry()).stages}


def test_a_comma_in_a_file_name_is_no_new_setting():
    spec = parse_spec(r"pattern:file=C:\a,b.msi, gain-dbi=3")
    assert spec == Spec("pattern", {"file": r"C:\a,b.msi", "gain_dbi": "3"})


def test_a_methods_keys_are_its_stages():
    found = records("joint-rates:coloring=anneal,propagation.sigma_db=6,refine.effort=3")
    assert found["coloring"].name == "anneal"
    assert found["propagation"].parameters == {"sigma_db": 6.0, "outage": 0.1}
    assert found["refine"].parameters == {
        "effort": 3,
        "rates": True,
        "headroom": 0,
        "rotate": False,
    }


def test_a_stage_argument_outranks_the_method():
    assert records("lab-ca:antenna=sector", antenna="omni")["antenna"].name == "omni"


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("labca", "Did you mean 'lab-ca'"),
        ("lab-ca:colouring=anneal", "Did you mean 'coloring'"),
        ("lab-ca:coloring=aneal", "Did you mean 'anneal'"),
        ("lab-ca:propagation.sigma=6", "Did you mean 'sigma_db'"),
        ("lab-ca:propagation.sigma_db=x", "expected a finite number"),
        ("joint:refine.effort=0", "effort must be above 0"),
        ("lab-ca:antenna=pattern", "write pattern:file=VALUE"),
        ("lab-ca:coloring", "key=value"),
        ({"method": "lab-ca"}, "expected a spec"),
    ],
)
def test_bad_specs(method, message):
    with pytest.raises(InputError, match=re.escape(message)):
        records(method)


def test_a_function_or_an_object_needs_no_registration(village):
    class Flat:
        def gain(self, beams):
            return np.ones(beams.direction_deg.shape)

    plan = chanassign.plan(village, QUICK, antenna=Flat(), coloring=lambda p: range(len(p.load)))
    assert plan.summary.channels == len(plan.links)
    assert chanassign.verify(plan)


@pytest.mark.parametrize(
    ("stage", "function", "message"),
    [
        ("antenna", lambda beams: 1 / 0, "raised ZeroDivisionError"),
        ("antenna", lambda beams: beams.direction_deg * 0 - 3, "not dB"),
        ("propagation", lambda paths: [1.0], "returned shape"),
        ("interference", lambda pairs: None, "not an array"),
        ("topology", lambda problem: [(0, 99)], "not a node's"),
        ("routing", lambda problem: problem.candidates, "more links than there are radios"),
        ("routing", lambda problem: problem.candidates[:1], "to a gateway"),
        ("coloring", lambda problem: [0] * len(problem.load), "invalid coloring"),
        ("refine", lambda problem: None, "not a Draft"),
    ],
)
def test_a_bad_result_names_its_strategy(village, stage, function, message):
    with pytest.raises(StrategyError, match=f"'<lambda>' .unregistered.*{message}"):
        chanassign.plan(village, QUICK, **{stage: function})
