"""Each right spelling of an answer passes, and no wrong one does."""

import pytest
from course_keys import KEYS
from spellings import SPELLINGS

from dengue_lab import ModelError
from dengue_lab.course.exercises import judge, public_part, reading


@pytest.mark.parametrize("name", SPELLINGS)
def test_right_spellings_pass_and_wrong_ones_do_not(name):
    right, wrong = (answers.split(" | ") for answers in SPELLINGS[name])
    verdicts = {answer: judge(KEYS[name], answer) for answer in right + wrong}
    assert {a: verdicts[a].message for a in right if verdicts[a].correct is not True} == {}
    assert [answer for answer in wrong if verdicts[answer].correct is not False] == []


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_sheet_without_the_key_shows_the_reading_that_is_marked(name):
    key = KEYS[name]
    for answer in " | ".join(SPELLINGS[name]).split(" | "):
        verdict = judge(key, answer)
        try:
            shown = reading(answer, public_part(key))
        except ModelError as error:
            assert not verdict.readable and str(error) in verdict.message
        else:
            assert any(judge(key, one).correct for one in shown.split(" or ")) == verdict.correct
