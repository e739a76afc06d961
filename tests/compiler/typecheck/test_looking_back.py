"""A duty looks back if the branch of its deadline that is taken counts backwards."""

from datetime import UTC, date, datetime

import pytest

from harness import rows
from pursuant.testing.mutation import mutants_of
from pursuant_runtime.evaluation.world import World
from pursuant_runtime.values.unknown import Unknown
from support import ENGINES, rulebook_of

VOCABULARY = """
event told about firm
event started about firm
  large: yes or no
  lots: whole number
  agreed: optional date
Rule 90
  when started
  early is 3 days before at
  late is 3 days after at
  mixed is if large then early otherwise late
  settable is early unless determined otherwise
  both is (first: early, second: late)
  table tabled by large
    yes gives early
    no gives late
  schedule banded by lots
    from 1 to 9 gives late
    from 10 gives early
  schedule always_early by lots
    from 1 to 9 gives 1 day before at
    from 10 gives early
  (a) overridden is late
  (b) notwithstanding Rule 90(a), overridden is early where large
Rule 91
  given cutoff: date
  morning is 10:00 on cutoff
"""
# What each deadline does for a large start, with 10 lots and no agreed day, and for a small one, with both.
DEADLINES = rows("""
    late => never
    morning(late) => never
    both.second => never
    the date of (at - 2 hours) => always
    (if large then early otherwise 1 day before at) => always
    always_early => always
    morning(early) => always
    both.first => always
    the last day of (1 month before at) => always
    the earliest of (n days before at for each n in [1, lots]) => always
    (if large then early otherwise late) => yes no
    (if large then late otherwise early) => no yes
    10:00 on the Business Day on or before mixed => yes no
    morning(mixed) => yes no
    tabled => yes no
    banded => yes no
    overridden => yes no
    agreed failing which early => yes no
    (if large then nothing otherwise early) failing which late => no yes
    the earlier of early and late => yes yes
    the later of early and late => no no
    the later of early and (agreed failing which 2016-01-01) => yes no
    the earliest of [late, mixed] => yes no
    [late, early][if large then 2 otherwise 1] => yes no
    settable => yes yes
""")
AT = datetime(2016, 6, 15, 4, tzinfo=UTC)
LARGE = {"at": AT, "large": True, "lots": 10, "agreed": Unknown(["agreed"], absent=True)}
SMALL = {"at": AT, "large": False, "lots": 1, "agreed": date(2016, 6, 20)}


def duties(deadlines, engine, more=""):
    rules = "".join(
        f"Rule {n}\n  when started\n  require told by {each}\n" for n, each in enumerate(deadlines, 1)
    )
    validator = rulebook_of(VOCABULARY + more + rules).validator(engine)
    return validator, validator.logic(validator.editions[0]).requirements


def world_of(validator, explain=False):
    return World(validator.schema, validator.calendars, explain)


@pytest.mark.parametrize("engine", ENGINES)
def test_the_branch_that_is_taken_decides(engine):
    validator, found = duties([deadline for deadline, _ in DEADLINES], engine)
    for (deadline, expected), (requirement, judge) in zip(DEADLINES, found, strict=True):
        assert requirement.performance.earlier == ("" if expected == "never" else "once"), deadline
        said = [judge(event, {}, world_of(validator)).looks_back for event in (LARGE, SMALL)]
        assert said == ([word == "yes" for word in expected.split()] if " " in expected else [True, True]), (
            deadline
        )


@pytest.mark.parametrize("engine", ENGINES)
def test_a_determination_an_unknown_and_counting_earlier_ones(engine):
    validator, found = duties(["settable", "mixed", "mixed, counting earlier ones"], engine)
    settable, mixed, counting = (judge for _, judge in found)
    world = world_of(validator)
    world.determinations["settable"] = {"": date(2016, 7, 1)}
    assert settable(LARGE, {}, world).looks_back is False
    assert mixed(LARGE | {"large": Unknown(["large"])}, {}, world).looks_back.missing == {"large"}
    assert counting(SMALL, {}, world).looks_back is True


def test_it_adds_no_step_no_mutant_and_no_calculation():
    deadline = "(if lots + 1 above 5 then overridden otherwise settable)"
    seen = []
    for written in (deadline, deadline + ", counting earlier ones"):
        rulebook = rulebook_of(f"{VOCABULARY}Rule 1\n  when started\n  require told by {written}\n")
        validator = rulebook.validator("interpreted")
        logic, world = validator.logic(validator.editions[0]), world_of(validator, explain=True)
        logic.requirements[0][1](LARGE, {}, world)
        seen.append((world.steps, mutants_of(rulebook.program), set(logic.calculations)))
    assert all(seen[0])
    assert seen[0] == seen[1]


@pytest.mark.parametrize("engine", ENGINES)
def test_values_that_each_use_the_last_twice_do_not_multiply(engine):
    chain = "Rule 92\n  when started\n  step_0 is mixed\n" + "".join(
        f"  step_{n} is the later of step_{n - 1} and step_{n - 1}\n" for n in range(1, 31)
    )
    validator, ((_, judge),) = duties(["step_30"], engine, chain)
    assert [judge(event, {}, world_of(validator)).looks_back for event in (LARGE, SMALL)] == [True, False]
