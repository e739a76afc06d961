"""Validators emitted by Pursuant. Change the rulebook and compile it again, rather than edit this file.

A missing fact is an `Unknown`, which passes through arithmetic and comparisons. So conditions are
joined with `&` and `|`, and tested with `is False`.

A screen is a quick test of one requirement on many events. It counts those that plainly meet it, and
lists the others for the requirement's own function. Quick terms are likewise a duty's
deadline, key, amount and subject, for many events of one day. In both an unknown raises `TypeError`.
"""

from datetime import date, datetime, time  # noqa: F401
from decimal import Decimal  # noqa: F401

from pursuant_runtime.v1 import (
    Calculation, Calendar, Case, Condition, Currency, Duty, Edition, EventType, Excepted, Field, Layer, Logic,
    Performance, Period, Requirement, Schema, Setting, Source, Trigger, Type, Validator, after, all_hold,
    as_party, choose, determined, divide, findings_of, first_day_of, is_multiple, month_of, needed,
    open_day_from, per_party, promptly, remembered, rounded, settle, time_of, unless, using, waterfall,
)

CHOICE_FULL_LIGHT = Type("choice", choices=("full", "light"))
MONEY_GBP = Type("money", unit="GBP")
BOOLEAN = Type("boolean")
PARTY_MEMBER = Type("party", unit="Member")
TEXT = Type("text")
WHOLE = Type("whole")
PERIOD = Type("period")
DATE_2016_01_01 = date(2016, 1, 1)
DATE_2016_12_31 = date(2016, 12, 31)
GBP_10 = Decimal("10")
GBP_0_01 = Decimal("0.01")
GBP_0_05 = Decimal("0.05")
PERCENTAGE = Type("percentage")
PERCENT_2 = Decimal("0.02")
GBP_50 = Decimal("50")
RECORD = Type("record", fields=(Field("reserves", MONEY_GBP), Field("members", MONEY_GBP)))
PER_PARTY_MONEY = Type("per_party", item=MONEY_GBP)
RECORD_ = Type(
    "record",
    fields=(Field("drawn", RECORD), Field("charges", PER_PARTY_MONEY), Field("uncovered", MONEY_GBP)),
)
RECORD_CONTRIBUTOR = Type(
    "record", unit="Contributor", fields=(Field("name", TEXT), Field("stake", MONEY_GBP)),
)
LIST_RECORD = Type("list", item=RECORD_CONTRIBUTOR)
INSTANT = Type("instant")
TIME_08_00 = time(8, 0)
TIME_17_00 = time(17, 0)
GBP_1000 = Decimal("1000")
PERIOD_2_BUSINESS_DAYS = Period(2, "Business Day")
PERIOD_5_DAYS = Period(5, "days")
PERIOD_20_DAYS = Period(20, "days")
PERIOD_10_DAYS = Period(10, "days")
DATE_2016_04_01 = date(2016, 4, 1)

SCHEMA = Schema(
    "Europe/London",
    (Currency("GBP"),),
    ("Business Day",),
    {
        "Member": (
            Field("tier", CHOICE_FULL_LIGHT),
            Field("capital", MONEY_GBP),
            Field("suspended", BOOLEAN, initial=False),
        ),
    },
    {
        "admitted": EventType(
            "admitted",
            (Field("member", PARTY_MEMBER), Field("tier", CHOICE_FULL_LIGHT), Field("capital", MONEY_GBP)),
            subject="member",
            party="Member",
        ),
        "called": EventType(
            "called",
            (
                Field("member", PARTY_MEMBER),
                Field("call", TEXT),
                Field("amount", MONEY_GBP, never_negative=True),
            ),
            subject="member",
            party="Member",
        ),
        "paid": EventType(
            "paid",
            (
                Field("member", PARTY_MEMBER),
                Field("call", TEXT),
                Field("amount", MONEY_GBP, never_negative=True),
                Field("cleared", BOOLEAN),
            ),
            subject="member",
            party="Member",
        ),
        "billed": EventType(
            "billed",
            (Field("member", PARTY_MEMBER), Field("amount", MONEY_GBP)),
            subject="member",
            party="Member",
        ),
        "settled": EventType(
            "settled",
            (Field("member", PARTY_MEMBER), Field("amount", MONEY_GBP)),
            subject="member",
            party="Member",
        ),
        "warned": EventType("warned", (Field("member", PARTY_MEMBER),), subject="member", party="Member"),
        "valued": EventType("valued", (), fixed_subject="Quay"),
        "traded": EventType(
            "traded",
            (Field("buyer", PARTY_MEMBER), Field("price", MONEY_GBP), Field("lots", WHOLE)),
            fixed_subject="Market",
        ),
    },
    {"largest_trade": Field("largest_trade", WHOLE), "promptly": Field("promptly", PERIOD)},
)
CALENDARS = {
    "Business Day": Calendar(
        "Business Day",
        "Made up for the tests",
        DATE_2016_01_01,
        DATE_2016_12_31,
        ((DATE_2016_01_01, (5, 6)),),
        {"2016-03-25": "Good Friday", "2016-03-28": "Easter Monday"},
        {},
        {},
    ),
}


def version_base():
    logic = Logic(
        {
            "1": "1", "1(a)": "1(a)", "1(b)": "1(b)", "1(c)": "1(c)", "1(d)": "1(d)", "2": "2",
            "2(a)": "2(a)", "2(b)": "2(b)", "3": "3", "3(a)": "3(a)", "3(b)": "3(b)", "3(c)": "3(c)",
            "4": "4", "5": "5", "6": "6", "6(a)": "6(a)", "6(b)": "6(b)", "6(c)": "6(c)", "7": "7", "8": "8",
        },
    )

    @logic.calculation(Calculation("largest_trade", "Rule 1(a)", WHOLE))
    def largest_trade(world):
        return determined(world, "largest_trade", 80)

    @logic.calculation(
        Calculation("Tick", "Rule 1(d)", MONEY_GBP, inputs=("price",), accepts=(Field("price", MONEY_GBP),)),
    )
    def tick(world, price):
        return choose(price < GBP_10, GBP_0_01, GBP_0_05)

    @logic.calculation(
        Calculation(
            "rate",
            "Rule 6(c)",
            PERCENTAGE,
            inputs=("tier",),
            accepts=(Field("lots", WHOLE), Field("tier", CHOICE_FULL_LIGHT)),
        ),
    )
    def rate(world, tier):
        return choose(needed(tier) == "full", GBP_0_01, PERCENT_2)

    @logic.calculation(
        Calculation(
            "fee",
            "Rule 6(a)",
            MONEY_GBP,
            inputs=("lots", "tier"),
            accepts=(Field("lots", WHOLE), Field("tier", CHOICE_FULL_LIGHT)),
        ),
    )
    @remembered
    def fee(world, lots, tier):
        return settle(
            world,
            "fee",
            Case(
                "Rule 6(a)",
                True,
                lambda: rounded(divide(rate(world, tier) * (lots * GBP_10), 3), GBP_0_01, "up"),
                (1,),
            ),
            Case("Rule 6(b)", lots > 1000, lambda: GBP_50, (), "where lots above 1,000"),
        )

    @logic.calculation(
        Calculation(
            "losses",
            "Rule 7",
            RECORD_,
            inputs=("loss", "reserves", "members"),
            accepts=(Field("loss", MONEY_GBP), Field("reserves", MONEY_GBP), Field("members", LIST_RECORD)),
        ),
    )
    @remembered
    def losses(world, loss, reserves, members):
        return using(
            waterfall(
                world,
                loss,
                GBP_0_01,
                Layer("reserves", "Rule 7", reserves),
                Layer(
                    "members",
                    "Rule 8",
                    None,
                    lambda: per_party(
                        members,
                        lambda sharer: sharer["name"],
                        lambda sharer: {"weight": sharer["stake"], "caps": [], "reshared_caps": []},
                    ),
                ),
            ),
            lambda outcome: {
                "drawn": outcome["drawn"], "charges": outcome["charges"], "uncovered": outcome["uncovered"],
            },
        )

    @logic.setting(Setting("admitted", "tier"))
    def set_tier_on_admitted(event, party, world):
        return True, event["tier"]

    @logic.setting(Setting("admitted", "capital"))
    def set_capital_on_admitted(event, party, world):
        return True, event["capital"]

    @logic.setting(Setting("", "suspended", provision="Rule 3(b)", party="Member", breaches=("3(a)#1",)))
    def set_suspended_on_breach(event, party, world):
        return True, True

    @logic.requirement(
        Requirement(
            "1(b)#1",
            "1(b)",
            ("1(b)", "1"),
            Source("quay.rules", 49, "Rule 1(b)", "Trades"),
            "lots at most buyer.largest_trade",
            Trigger("event", event="traded"),
            figures=(("lots", WHOLE), ("buyer.largest_trade", WHOLE)),
        ),
    )
    def rule_1_b(event, party, world):
        return Condition(
            True,
            event["lots"] <= as_party(world, event["buyer"], lambda: largest_trade(world)),
            lambda: [event["lots"], as_party(world, event["buyer"], lambda: largest_trade(world))],
        )

    @logic.screen("traded", "1(b)#1", "lots", "buyer", parameters=("largest_trade",), repeatable=True)
    def screen_rule_1_b(world, day, rows):
        largest_trade_ = largest_trade(world)
        met, doubtful = 0, []
        for row, lots, buyer in rows:
            try:
                if lots <= as_party(world, buyer, lambda: largest_trade_):
                    met += 1
                else:
                    doubtful.append(row)
            except TypeError:
                doubtful.append(row)
        return met, doubtful

    @logic.requirement(
        Requirement(
            "1(c)#1",
            "1(c)",
            ("1(c)", "1"),
            Source("quay.rules", 51, "Rule 1(c)", "Trades"),
            "price is a multiple of Tick(price) and the time of at is between 08:00 and 17:00",
            Trigger("event", event="traded"),
            figures=(("price", MONEY_GBP), ("at", INSTANT)),
        ),
    )
    def rule_1_c(event, party, world):
        return Condition(
            True,
            all_hold(
                is_multiple(event["price"], tick(world, event["price"])),
                lambda: all_hold(
                    time_of(world, event["at"]) >= TIME_08_00,
                    lambda: time_of(world, event["at"]) <= TIME_17_00,
                ),
            ),
            lambda: [event["price"], event["at"]],
        )

    @logic.screen(
        "traded", "1(c)#1", "price", "time of day", marks=lambda world, day: [TIME_08_00, TIME_17_00],
    )
    def screen_rule_1_c(world, day, rows):
        met, doubtful = 0, []
        for row, price, clock in rows:
            try:
                if (
                    is_multiple(price, GBP_0_01 if price < GBP_10 else GBP_0_05)
                    and clock >= TIME_08_00
                    and clock <= TIME_17_00
                ):
                    met += 1
                else:
                    doubtful.append(row)
            except TypeError:
                doubtful.append(row)
        return met, doubtful

    @logic.requirement(
        Requirement(
            "2(a)#1",
            "2(a)",
            ("2(a)", "2"),
            Source("quay.rules", 58, "Rule 2(a)", "Capital"),
            "capital at least GBP 1,000",
            Trigger("always", party="Member", starts=("capital",), reads=("capital", "tier")),
            figures=(("capital", MONEY_GBP),),
        ),
    )
    def rule_2_a(event, party, world):
        applies = unless(True, {"Rule 2(b)": party["tier"] == "light"})
        if isinstance(applies, Excepted):
            return applies
        return Condition(applies, party["capital"] >= GBP_1000, lambda: [party["capital"]])

    @logic.standing_screen("2(a)#1")
    def screen_rule_2_a(party, world):
        return (party["tier"] == "light") or party["capital"] >= GBP_1000

    @logic.requirement(
        Requirement(
            "3(a)#1",
            "3(a)",
            ("3(a)", "3"),
            Source("quay.rules", 63, "Rule 3(a)", "Calls"),
            "paid matching call where cleared totalling at least amount within 2 Business Days",
            Trigger("event", event="called", party="Member"),
            performance=Performance(
                "paid",
                matching=(Field("call", TEXT),),
                total=Field("amount", MONEY_GBP, never_negative=True),
                filtered=True,
            ),
        ),
    )
    def rule_3_a(event, party, world):
        return Duty(
            True,
            due=after(world, PERIOD_2_BUSINESS_DAYS, event["at"]),
            key=[event["call"]],
            accepts=lambda performance: performance["cleared"],
            amount=event["amount"],
        )

    @logic.requirement(
        Requirement(
            "3(c)#1",
            "3(c)",
            ("3(c)", "3"),
            Source("quay.rules", 67, "Rule 3(c)", "Calls"),
            "warned promptly",
            Trigger("lasted", party="Member", starts=("suspended",), reads=("suspended",)),
            performance=Performance("warned"),
        ),
        watch=lambda event, party, world: [party["suspended"], PERIOD_5_DAYS],
    )
    def rule_3_c(event, party, world):
        return Duty(True, due=promptly(world, "promptly", event["at"]))

    @logic.requirement(
        Requirement(
            "4#1",
            "4",
            ("4",),
            Source("quay.rules", 71, "Rule 4", "Bills"),
            "settled totalling at least amount within 20 days",
            Trigger("event", event="billed", party="Member"),
            performance=Performance("settled", total=Field("amount", MONEY_GBP)),
        ),
    )
    def rule_4(event, party, world):
        return Duty(True, due=after(world, PERIOD_20_DAYS, event["at"]), amount=event["amount"])

    @logic.quick_terms("4#1", "amount")
    def terms_rule_4(world, day):
        fixed_date = after(world, PERIOD_20_DAYS, day)

        def terms(party, row):
            (amount,) = row
            return (fixed_date, (), amount, None)

        return terms

    @logic.requirement(
        Requirement(
            "5#1",
            "5",
            ("5",),
            Source("quay.rules", 82, "Rule 5", "Valuation"),
            "valued during the first Business Day of first_day",
            Trigger("every", subject="Quay", cycle="month"),
            performance=Performance("valued", earlier="since"),
        ),
    )
    def rule_5(event, party, world):
        return Duty(
            True,
            due=open_day_from(
                world, "Business Day", first_day_of(month_of(event["first_day"])), forward=True,
            ),
            opens=open_day_from(
                world, "Business Day", first_day_of(month_of(event["first_day"])), forward=True,
            ),
            since=open_day_from(
                world, "Business Day", first_day_of(month_of(event["first_day"])), forward=True,
            ),
            subject="Quay",
        )

    return logic


def version_sooner():
    logic = Logic(
        {
            "1": "1", "1(a)": "1(a)", "1(b)": "1(b)", "1(c)": "1(c)", "1(d)": "1(d)", "2": "2",
            "2(a)": "2(a)", "2(b)": "2(b)", "3": "3", "3(a)": "3(a)", "3(b)": "3(b)", "3(c)": "3(c)",
            "4": "4", "5": "5", "6": "6", "6(a)": "6(a)", "6(b)": "6(b)", "6(c)": "6(c)", "7": "7", "8": "8",
        },
    )

    @logic.calculation(Calculation("largest_trade", "Rule 1(a)", WHOLE))
    def largest_trade(world):
        return determined(world, "largest_trade", 80)

    @logic.calculation(
        Calculation("Tick", "Rule 1(d)", MONEY_GBP, inputs=("price",), accepts=(Field("price", MONEY_GBP),)),
    )
    def tick(world, price):
        return choose(price < GBP_10, GBP_0_01, GBP_0_05)

    @logic.calculation(
        Calculation(
            "rate",
            "Rule 6(c)",
            PERCENTAGE,
            inputs=("tier",),
            accepts=(Field("lots", WHOLE), Field("tier", CHOICE_FULL_LIGHT)),
        ),
    )
    def rate(world, tier):
        return choose(needed(tier) == "full", GBP_0_01, PERCENT_2)

    @logic.calculation(
        Calculation(
            "fee",
            "Rule 6(a)",
            MONEY_GBP,
            inputs=("lots", "tier"),
            accepts=(Field("lots", WHOLE), Field("tier", CHOICE_FULL_LIGHT)),
        ),
    )
    @remembered
    def fee(world, lots, tier):
        return settle(
            world,
            "fee",
            Case(
                "Rule 6(a)",
                True,
                lambda: rounded(divide(rate(world, tier) * (lots * GBP_10), 3), GBP_0_01, "up"),
                (1,),
            ),
            Case("Rule 6(b)", lots > 1000, lambda: GBP_50, (), "where lots above 1,000"),
        )

    @logic.calculation(
        Calculation(
            "losses",
            "Rule 7",
            RECORD_,
            inputs=("loss", "reserves", "members"),
            accepts=(Field("loss", MONEY_GBP), Field("reserves", MONEY_GBP), Field("members", LIST_RECORD)),
        ),
    )
    @remembered
    def losses(world, loss, reserves, members):
        return using(
            waterfall(
                world,
                loss,
                GBP_0_01,
                Layer("reserves", "Rule 7", reserves),
                Layer(
                    "members",
                    "Rule 8",
                    None,
                    lambda: per_party(
                        members,
                        lambda sharer: sharer["name"],
                        lambda sharer: {"weight": sharer["stake"], "caps": [], "reshared_caps": []},
                    ),
                ),
            ),
            lambda outcome: {
                "drawn": outcome["drawn"], "charges": outcome["charges"], "uncovered": outcome["uncovered"],
            },
        )

    @logic.setting(Setting("admitted", "tier"))
    def set_tier_on_admitted(event, party, world):
        return True, event["tier"]

    @logic.setting(Setting("admitted", "capital"))
    def set_capital_on_admitted(event, party, world):
        return True, event["capital"]

    @logic.setting(Setting("", "suspended", provision="Rule 3(b)", party="Member", breaches=("3(a)#1",)))
    def set_suspended_on_breach(event, party, world):
        return True, True

    @logic.requirement(
        Requirement(
            "1(b)#1",
            "1(b)",
            ("1(b)", "1"),
            Source("quay.rules", 49, "Rule 1(b)", "Trades"),
            "lots at most buyer.largest_trade",
            Trigger("event", event="traded"),
            figures=(("lots", WHOLE), ("buyer.largest_trade", WHOLE)),
        ),
    )
    def rule_1_b(event, party, world):
        return Condition(
            True,
            event["lots"] <= as_party(world, event["buyer"], lambda: largest_trade(world)),
            lambda: [event["lots"], as_party(world, event["buyer"], lambda: largest_trade(world))],
        )

    @logic.screen("traded", "1(b)#1", "lots", "buyer", parameters=("largest_trade",), repeatable=True)
    def screen_rule_1_b(world, day, rows):
        largest_trade_ = largest_trade(world)
        met, doubtful = 0, []
        for row, lots, buyer in rows:
            try:
                if lots <= as_party(world, buyer, lambda: largest_trade_):
                    met += 1
                else:
                    doubtful.append(row)
            except TypeError:
                doubtful.append(row)
        return met, doubtful

    @logic.requirement(
        Requirement(
            "1(c)#1",
            "1(c)",
            ("1(c)", "1"),
            Source("quay.rules", 51, "Rule 1(c)", "Trades"),
            "price is a multiple of Tick(price) and the time of at is between 08:00 and 17:00",
            Trigger("event", event="traded"),
            figures=(("price", MONEY_GBP), ("at", INSTANT)),
        ),
    )
    def rule_1_c(event, party, world):
        return Condition(
            True,
            all_hold(
                is_multiple(event["price"], tick(world, event["price"])),
                lambda: all_hold(
                    time_of(world, event["at"]) >= TIME_08_00,
                    lambda: time_of(world, event["at"]) <= TIME_17_00,
                ),
            ),
            lambda: [event["price"], event["at"]],
        )

    @logic.screen(
        "traded", "1(c)#1", "price", "time of day", marks=lambda world, day: [TIME_08_00, TIME_17_00],
    )
    def screen_rule_1_c(world, day, rows):
        met, doubtful = 0, []
        for row, price, clock in rows:
            try:
                if (
                    is_multiple(price, GBP_0_01 if price < GBP_10 else GBP_0_05)
                    and clock >= TIME_08_00
                    and clock <= TIME_17_00
                ):
                    met += 1
                else:
                    doubtful.append(row)
            except TypeError:
                doubtful.append(row)
        return met, doubtful

    @logic.requirement(
        Requirement(
            "2(a)#1",
            "2(a)",
            ("2(a)", "2"),
            Source("quay.rules", 58, "Rule 2(a)", "Capital"),
            "capital at least GBP 1,000",
            Trigger("always", party="Member", starts=("capital",), reads=("capital", "tier")),
            figures=(("capital", MONEY_GBP),),
        ),
    )
    def rule_2_a(event, party, world):
        applies = unless(True, {"Rule 2(b)": party["tier"] == "light"})
        if isinstance(applies, Excepted):
            return applies
        return Condition(applies, party["capital"] >= GBP_1000, lambda: [party["capital"]])

    @logic.standing_screen("2(a)#1")
    def screen_rule_2_a(party, world):
        return (party["tier"] == "light") or party["capital"] >= GBP_1000

    @logic.requirement(
        Requirement(
            "3(a)#1",
            "3(a)",
            ("3(a)", "3"),
            Source("quay.rules", 63, "Rule 3(a)", "Calls"),
            "paid matching call where cleared totalling at least amount within 2 Business Days",
            Trigger("event", event="called", party="Member"),
            performance=Performance(
                "paid",
                matching=(Field("call", TEXT),),
                total=Field("amount", MONEY_GBP, never_negative=True),
                filtered=True,
            ),
        ),
    )
    def rule_3_a(event, party, world):
        return Duty(
            True,
            due=after(world, PERIOD_2_BUSINESS_DAYS, event["at"]),
            key=[event["call"]],
            accepts=lambda performance: performance["cleared"],
            amount=event["amount"],
        )

    @logic.requirement(
        Requirement(
            "3(c)#1",
            "3(c)",
            ("3(c)", "3"),
            Source("quay.rules", 67, "Rule 3(c)", "Calls"),
            "warned promptly",
            Trigger("lasted", party="Member", starts=("suspended",), reads=("suspended",)),
            performance=Performance("warned"),
        ),
        watch=lambda event, party, world: [party["suspended"], PERIOD_5_DAYS],
    )
    def rule_3_c(event, party, world):
        return Duty(True, due=promptly(world, "promptly", event["at"]))

    @logic.requirement(
        Requirement(
            "4#1",
            "4",
            ("4",),
            Source("quay.rules", 71, "Rule 4", "Bills"),
            "settled totalling at least amount within 10 days",
            Trigger("event", event="billed", party="Member"),
            performance=Performance("settled", total=Field("amount", MONEY_GBP)),
        ),
    )
    def rule_4(event, party, world):
        return Duty(True, due=after(world, PERIOD_10_DAYS, event["at"]), amount=event["amount"])

    @logic.quick_terms("4#1", "amount")
    def terms_rule_4(world, day):
        fixed_date = after(world, PERIOD_10_DAYS, day)

        def terms(party, row):
            (amount,) = row
            return (fixed_date, (), amount, None)

        return terms

    @logic.requirement(
        Requirement(
            "5#1",
            "5",
            ("5",),
            Source("quay.rules", 82, "Rule 5", "Valuation"),
            "valued during the first Business Day of first_day",
            Trigger("every", subject="Quay", cycle="month"),
            performance=Performance("valued", earlier="since"),
        ),
    )
    def rule_5(event, party, world):
        return Duty(
            True,
            due=open_day_from(
                world, "Business Day", first_day_of(month_of(event["first_day"])), forward=True,
            ),
            opens=open_day_from(
                world, "Business Day", first_day_of(month_of(event["first_day"])), forward=True,
            ),
            since=open_day_from(
                world, "Business Day", first_day_of(month_of(event["first_day"])), forward=True,
            ),
            subject="Quay",
        )

    return logic


VALIDATOR = Validator(
    "quay",
    "",
    "5bea55d1a051c1e81368f6beebdbd3163cf04951a6b518fda291d46f43d0cd5c",
    SCHEMA,
    CALENDARS,
    {
        Edition("base", DATE_2016_01_01, recurring=("valued",)): version_base,
        Edition("sooner", DATE_2016_04_01, transitional=("4",), recurring=("valued",)): version_sooner,
    },
)


def check(events, as_of=None, *, include_complied=True, covers=()):
    """Judge mappings with `type`, `at` and their fields, and yield the findings in time order."""
    return findings_of(VALIDATOR, events, as_of, include_complied, covers)
