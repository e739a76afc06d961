"""Generated rulebooks give the same answers on both engines, and an unknown never hides a wrong one."""

import json
from random import Random

import msgspec
from hypothesis import example, given, settings
from hypothesis import strategies as st

from compiler.backends import generating
from harness import allows
from pursuant_compiler.backends.python.module import emit
from pursuant_runtime.calculate import evaluate
from pursuant_runtime.errors import InputError
from pursuant_runtime.evaluation.interpreter import interpret
from pursuant_runtime.ingest import batches
from pursuant_runtime.monitor.prefilter import Prefilter
from support import ENGINES

RANDOM = st.randoms(use_true_random=True)


def judged(rulebook, events, **options):
    try:
        report = rulebook.check(events, **options)
    except InputError as error:
        return str(error)
    findings = [msgspec.structs.replace(each, explanation=None) for each in report.findings]
    return report.summary, msgspec.json.encode(findings), report.tally


def hold_equal(random, folder):
    rulebook, parameters = generating.rulebook(random)
    rulebook.compile()
    events = generating.log(random, parameters, 30)
    compiled = judged(rulebook, events, include_complied=True)
    assert compiled == judged(rulebook, events, include_complied=True, engine="interpreted")
    assert compiled == judged(rulebook, events, include_complied=True, explain=True)
    assert judged(rulebook, events) == judged(rulebook, events, engine="interpreted")

    lines = [
        json.dumps(event) + "\n"
        for event in generating.log(random, parameters, 260, random.choice([0.1, 0.8]), dated=0)
    ]
    path = folder / "events.jsonl"
    # A shorter file is not read in batches.
    path.write_text("".join(line.replace("{", "{" + " " * 200, 1) for line in lines))
    assert path.stat().st_size > batches.CHUNK_BYTES // 4
    for include_complied in (False, True):
        first, second = (judged(rulebook, path, engine=e, include_complied=include_complied) for e in ENGINES)
        assert first == second
    return compiled, first


def test_the_engines_agree_on_generated_rulebooks_and_logs(tmp_path, monkeypatch):
    results, screened = [], []
    screen = Prefilter.rows_left
    monkeypatch.setattr(
        Prefilter, "rows_left", lambda *given: screened.append(screen(*given)) or screened[-1]
    )

    @settings(max_examples=3)
    @given(st.integers(min_value=2))
    @example(0)
    @example(1)
    def agree(seed):
        results.extend(hold_equal(Random(seed), tmp_path))

    agree()
    # The comparison means little unless most logs get to their end, with findings of every kind.
    summaries = [result[0] for result in results if not isinstance(result, str)]
    assert len(summaries) > len(results) / 2
    statuses = {status for summary in summaries for status, count in summary.items() if count}
    assert statuses >= {"complied", "breached", "undetermined", "waived", "pending"}
    assert any(each is not None for each in screened)


def outcome(rulebook, name, facts, engine="compiled"):
    try:
        return rulebook.evaluate(name, facts, engine=engine)
    except InputError as error:
        return str(error)


def hold_sound(random):
    rulebook, names = generating.calculations(random)
    rulebook.compile()
    for _ in range(3):
        partial = generating.facts(random, generating.INPUTS, left_out=0.35)
        required = {name: field for name, field in generating.INPUTS.items() if "spare" not in name}
        fillings = [generating.facts(random, required, left_out=0) | partial for _ in range(4)]
        for name in names:
            said, other = (outcome(rulebook, name, partial, engine) for engine in ENGINES)
            if isinstance(said, str):
                assert said == other
                continue
            assert (said.text, said.missing) == (other.text, other.missing)
            assert said.value is not None or said.missing
            for filled in fillings:
                full = outcome(rulebook, name, filled)
                assert isinstance(full, str) or allows(said.partial, full.partial), (name, partial, filled)


def hold_safe(random):
    rulebook, names = generating.calculations(random, 60, generating.CarelessWriter)
    program = rulebook.compilation.program
    accepted = program.versions[0].values
    assert 0 < len(accepted) < len(names)
    module = {}
    exec(emit(program, ""), module)
    for left_out in (0, 0, 0.3):
        facts = generating.facts(random, generating.INPUTS, left_out)
        for name in accepted:
            texts = set()
            for validator in (module["VALIDATOR"], interpret(program, "")):
                try:
                    texts.add(evaluate(validator, name, facts, validator.editions[0], explain=True).text)
                except InputError as error:
                    texts.add(str(error))
            assert len(texts) == 1


@settings(max_examples=5)
@given(RANDOM)
def test_whatever_the_checker_accepts_runs(random):
    hold_safe(random)


@settings(max_examples=12)
@given(RANDOM)
def test_what_is_said_with_facts_left_out_holds_however_they_are_filled_in(random):
    hold_sound(random)
