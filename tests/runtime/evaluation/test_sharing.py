"""Waterfalls and shares, against a solver that works in another way."""

from decimal import Decimal
from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from harness import allows, on_both, rulebook_in
from pursuant_runtime.evaluation.operations.shares import apportion

RULEBOOK = rulebook_in("""
    record Member
      name: text
      stake: money
      limit: optional money
      ceiling: optional money
      resigned: yes or no
    Rule 1
      given
        loss: money
        reserves: money
        pool: money
        backstop: money
        members: list of Member
      waterfall losses covers loss
        first reserves under Rule 1
        then members up to pool under Rule 2
        then backstop under Rule 1
    Rule 2
      members share pro rata to stake except where resigned
    Rule 3
      (a) a share under Rule 2 is capped at limit where limit is given
      (b) the excess under Rule 3(a) is shared among the rest
    Rule 4
      a share under Rule 2 is capped at ceiling where ceiling is given
""")


def exact_shares(units, weights, caps):
    """Pour the money in round after round, as a clerk would, until none spills over."""
    shares = dict.fromkeys(weights, Fraction(0))
    spill = Fraction(units)
    while spill and (takers := [n for n in weights if weights[n] and shares[n] != caps.get(n)]):
        total, poured, spill = sum(weights[name] for name in takers), spill, 0
        for name in takers:
            shares[name] += poured * weights[name] / total
            if name in caps and shares[name] > caps[name]:
                spill, shares[name] = spill + shares[name] - caps[name], Fraction(caps[name])
    return shares


def in_units(exact):
    """Hand out one unit at a time, to whoever is furthest short."""
    shares = {name: int(share) for name, share in exact.items()}
    while sum(shares.values()) < sum(exact.values()):
        shares[max(sorted(exact), key=lambda name: exact[name] - shares[name])] += 1
    return shares


NAMES = st.sampled_from("ABCDEFG")
UNITS = st.integers(0, 12) | st.integers(0, 10**12)


@settings(max_examples=150)
@given(UNITS, st.dictionaries(NAMES, UNITS), st.dictionaries(NAMES, UNITS))
def test_shares_are_the_exact_ones_rounded_once(units, weights, caps):
    shares, exact = apportion(units, weights, caps), exact_shares(units, weights, caps)
    assert shares == in_units(exact)
    assert shares == apportion(units, dict(reversed(weights.items())), dict(reversed(caps.items())))
    assert all(abs(shares[name] - exact[name]) < 1 for name in weights)
    assert all(shares[name] <= caps.get(name, units) for name in weights)
    assert all(shares[name] == 0 for name in weights if not weights[name])
    assert sum(shares.values()) == min(units, sum(caps.get(n, units) for n in weights if weights[n]))


def money(units):
    return None if units is None else Decimal(units).scaleb(-2)


MEMBER = st.tuples(UNITS, st.none() | UNITS, st.none() | UNITS, st.booleans())


@settings(max_examples=50)
@given(UNITS, UNITS, UNITS, UNITS, st.dictionaries(NAMES, MEMBER))
def test_a_waterfall_conserves_money_in_any_order(loss, reserves, pool, backstop, members):
    listed = [
        {
            "name": name,
            "stake": money(stake),
            "limit": money(limit),
            "ceiling": money(ceiling),
            "resigned": gone,
        }
        for name, (stake, limit, ceiling, gone) in members.items()
    ]
    layers = {"loss": loss, "reserves": reserves, "pool": pool, "backstop": backstop}
    facts = {name: money(units) for name, units in layers.items()}
    result = on_both(RULEBOOK, "losses", facts | {"members": listed}).value
    assert result == RULEBOOK.evaluate("losses", facts | {"members": listed[::-1]}).value

    first = min(loss, reserves)
    sharers = {name: terms for name, terms in members.items() if not terms[3]}
    weights = {name: terms[0] for name, terms in sharers.items()}
    limits = {name: terms[1] for name, terms in sharers.items() if terms[1] is not None}
    shares = in_units(exact_shares(min(loss - first, pool), weights, limits))
    charges = {
        n: share if sharers[n][2] is None else min(share, sharers[n][2]) for n, share in shares.items()
    }
    last = min(loss - first - sum(charges.values()), backstop)
    assert result["charges"] == {name: money(units) for name, units in charges.items()}
    assert list(result["drawn"].values()) == [money(first), money(sum(charges.values())), money(last)]
    assert sum(result["drawn"].values()) + result["uncovered"] == money(loss)


@given(
    st.lists(st.integers(0, 9), min_size=10, max_size=10), st.sets(st.integers(0, 7), min_size=1, max_size=2)
)
def test_what_a_waterfall_says_with_facts_left_out_holds_when_they_are_given(figures, left_out):
    def run(omitted):
        names = ["loss", "reserves", "pool", "backstop", "stake", "stake", "resigned", "resigned"]
        values = [3 * figures[0], *figures[1:6], figures[6] > 7, figures[7] > 7]
        known = [{} if n in omitted else {names[n]: values[n]} for n in range(8)]
        members = [
            {"name": "A", "limit": figures[8], **known[4], **known[6]},
            {"name": "B", "ceiling": figures[9], **known[5], **known[7]},
        ]
        facts = {"members": members, **known[0], **known[1], **known[2], **known[3]}
        return RULEBOOK.evaluate("losses", facts).partial

    assert allows(run(left_out), run(()))


def test_a_layer_that_is_not_reached_needs_no_facts():
    result = on_both(
        RULEBOOK, "losses", {"loss": 5, "reserves": 5, "members": [{"name": "A", "resigned": False}]}
    )
    assert (result.json["charges"], result.json["uncovered"]) == ({"A": "MYR 0.00"}, "MYR 0.00")


def test_a_stake_left_out_leaves_the_shares_undetermined():
    members = [{"name": "A", "stake": 1, "resigned": False}, {"name": "B", "resigned": False}]
    result = on_both(
        RULEBOOK, "losses", {"loss": 5, "reserves": 1, "pool": 9, "backstop": 0, "members": members}
    )
    assert result.value is None
    assert result.partial["drawn"]["reserves"] == 1
    assert [name.rpartition(".")[2] for name in result.missing] == ["stake"]


def test_a_cap_reads_the_determination_made_for_each_sharer():
    rulebook = rulebook_in("""
        party Firm
          stake: money
        event joined about firm: Firm
          sets stake
        event lost about "House"
          loss: money
          charged: money per party
        Rule 1
          when lost
          waterfall losses covers loss
            first firms under Rule 2
          firms is every Firm
          require charged is losses.charges
        Rule 2
          firms share pro rata to stake
          most is RM 100 unless determined otherwise
          a share under Rule 2 is capped at most
    """)
    day = {"at": "2016-03-01"}
    events = [{"type": "joined", "firm": name, "stake": 1, **day} for name in "AB"]
    events.append({"type": "determination", "name": "most", "subject": "B", "value": 1, **day})
    events.append({"type": "lost", "loss": 10, "charged": {"A": 5, "B": 1}, **day})
    assert [each.status for each in rulebook.check(events, include_complied=True).findings] == ["complied"]
