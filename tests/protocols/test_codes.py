from exchange.instructions import ON_CLOSE, ON_OPEN, Peg, Side, Tif
from exchange.reasons import Cause
from protocols import codes


def test_the_tables_use_the_words_of_the_exchange():
    assert {*codes.SIDES.values()} == {*Side}
    assert {*codes.PEGS.values()} == {*Peg} - {Peg.NONE}
    assert {*codes.CROSS_TYPES.values()} == {ON_OPEN, ON_CLOSE}
    assert {*codes.SPECIAL_SECONDS.values(), *codes.OUCH50_TIMES_IN_FORCE.values()} <= {*Tif}
    assert {*codes.OUCH50_REJECT_CODES, *codes.RASH_REJECT_LETTERS} <= {*Cause}
