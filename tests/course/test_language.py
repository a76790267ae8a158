"""After dl.language("id") all feedback on answers is Indonesian, and no verdict changes."""

import random
import subprocess
import sys

import pytest
from course_keys import KEYS
from indonesian import foreign_words
from spellings import SPELLINGS

import dengue_lab as dl
from dengue_lab import words
from dengue_lab.course.exercises import judge, public_part, reading
from dengue_lab.course.notebook import advice
from dengue_lab.formulas.names import GREEK
from dengue_lab.words import say, speaking

check = dl.Checker(KEYS)


def assert_indonesian(name, answer):
    """The check and the reading say in Indonesian what they say in English."""
    key = KEYS[name]
    english = judge(key, answer)
    question = public_part(key)
    symbols = [question["symbols"], list(GREEK.values()), "sqrt exp"]
    with speaking("id"):
        verdict, feedback = judge(key, answer), check(name, answer)
        texts = [repr(feedback), feedback._repr_markdown_(), verdict.advice]
        try:
            texts.append(reading(answer, question))
        except dl.ModelError as error:
            texts.append(str(error))
    assert (verdict.correct, verdict.readable) == (english.correct, english.readable)
    assert verdict.message != english.message and bool(verdict.advice) == bool(english.advice)
    markup = "amp lt gt span"
    assert not foreign_words(" ".join(texts), answer, type(answer), symbols, markup), (
        answer,
        texts,
    )


@pytest.mark.parametrize("name", KEYS)
def test_the_spellings_and_the_named_mistakes(name):
    spellings = " | ".join(SPELLINGS.get(name, [])).split(" | ")
    for answer in [None, *spellings, *KEYS[name]["mistakes"]]:
        assert_indonesian(name, answer)


@pytest.mark.parametrize("name", KEYS)
def test_no_english_advice_would_pass_for_indonesian(name):
    for wrong in KEYS[name]["mistakes"]:
        assert foreign_words(judge(KEYS[name], wrong).advice, wrong)


ODD = [[1, 2], (0, 25), float("nan"), "nan", "1" * 5000, "(" * 30 + "1" + ")" * 30, "sqrt(-1)"]
ODD += ["3 = 5", "1 < 2", "a = 1 or b = 2", "1 2", "x/2", "22,405", "max(1)", "q__u", "q(t - 1)"]
ODD += [100, 3.162, 0.1, -10, 1000, 10.4, 0.01, "abs(sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2))"]


@pytest.mark.parametrize("name", ["0.1", "1.3", "2.2", "2.5", "5.3", "7.6"])
def test_odd_answers_and_random_text(name):
    pieces = [*"0123456789()[]{}+-*/^=,.%√ _'<²βquv", "sqrt(", "max(", "hari", "pi"]
    draw = random.Random(name)
    texts = ["".join(draw.choices(pieces, k=draw.randint(1, 8))) for _ in range(150)]
    for answer in ODD + texts:
        assert_indonesian(name, answer)


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        ("sqrt(q/(u", "Tanda kurung '(' tidak memiliki pasangan."),
        ("q +", "Rumusnya belum selesai"),
        ("q + * u", "'*' tidak pada tempatnya"),
        ("q/uv", "apakah 'v' ada di pembilang atau di penyebut"),
        ("f(q)", "'f(...)' bukan fungsi"),
        ("βγ", "'βγ' tidak jelas. Tulis *"),
        ("1,500*q", "Koma pada '1,500'"),
        ("q/0", "pembagian dengan nol"),
        ("q*sqrt(-2)", "bilangan negatif"),
        ("q^1000", "terlalu besar"),
        ("sqrt(q, u)", "Tulis satu rumus pendek"),
    ],
)
def test_what_the_reader_of_formulas_refuses_is_explained(answer, said):
    dl.language("id")
    assert said in check("2.2", answer).message


@pytest.mark.parametrize("name", KEYS)
def test_a_unit_or_a_choice_that_feedback_names_is_accepted(name):
    key = KEYS[name]
    dl.language("id")
    if "unit" in key:
        unit = check(name, "1 kelvin").message.split("'")[-2]
        assert check(name, f"{key['number']} {unit}")
    if "word" in key:
        choices = check(name, "?").message.split("'")[1::2]
        assert sum(bool(check(name, choice)) for choice in choices) == 1


def test_advice_on_an_answer_that_is_not_python():
    dl.language("id")
    assert "Tulis 0.05, bukan 0,05." in advice("answer = 0,05", SyntaxError())
    error = SyntaxError("", ("", 1, 1, "answer = 10 hari"))
    assert advice("answer = 10 hari", error).endswith('tanda petik: answer = "10 hari"')


def test_the_language_is_switched_back_and_errors_stay_english():
    dl.language("id")
    assert repr(check("0.1", 10)) == "Latihan 0.1: Benar."
    with pytest.raises(dl.ModelError, match="brackets are unbalanced"):
        dl.Model.from_equations("x' = (a - x")
    for code in ("ID", "jv", None, ["id"]):
        with pytest.raises(dl.ModelError, match='"id" \\(Indonesian\\), not'):
            dl.language(code)
    with pytest.raises(ZeroDivisionError), speaking("en"):
        assert say("Correct.") == "Correct."
        raise ZeroDivisionError
    assert say("Correct.") == "Benar."
    dl.language("en")
    assert repr(check("0.1", 10)) == "Exercise 0.1: Correct."


@pytest.mark.parametrize("turn", [1, 2])
def test_no_test_leaves_its_language_to_the_next(turn):
    assert words.is_english()
    dl.language("id")


def test_a_lecturers_own_advice_and_unit_stay_as_they_were_written():
    own = dl.Checker({"1": {"number": 4, "unit": "larvae", "mistakes": {2: "Half of {n}."}}})
    dl.language("id")
    assert own("1", 2).message == "Belum tepat. Half of {n}."
    assert "'larvae'" in own("1", "4 hari").message


@pytest.mark.parametrize("slip", ["{nomor}", "{number", "{0}", "{number.x}", "{number[x]}"])
def test_a_slip_in_a_translations_braces_gives_the_english(monkeypatch, slip):
    monkeypatch.setattr(words, "_catalogue", lambda _: {"Exercise {number}:": slip})
    dl.language("id")
    assert say("Exercise {number}:", number="1") == "Exercise 1:"


def test_english_reads_no_translation():
    probe = (
        "import sys, dengue_lab as dl; dl.language('en');"
        "repr(dl.Checker({'1': {'number': 1}})('1', 2)); sys.exit('polib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", probe]).returncode == 0
