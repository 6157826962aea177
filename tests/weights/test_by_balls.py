"""With digits the cheaper method is taken, but never for a value that a proof is to check."""

import numpy as np
import pytest

from exactorth import box_probability, chibar_weights, critical_table, verify_table
from exactorth.gaussian.proved.balls import Proof
from exactorth.weights import by_balls

COV = np.array([[4, 1, 2, 0], [1, 3, 0, 1], [2, 0, 5, 1], [0, 1, 1, 2]])


@pytest.fixture
def proofs(monkeypatch):
    """Gains an entry whenever the proofs' method gives a result."""
    finished, narrowed = [], Proof.narrowed

    def recorded(proof, bits):
        finished.append(narrowed(proof, bits))
        return finished[-1]

    monkeypatch.setattr(Proof, "narrowed", recorded)
    return finished


@pytest.mark.parametrize(
    "call",
    [
        lambda **options: list(chibar_weights(COV, digits=45, **options)),
        lambda **options: list(chibar_weights(COV, "x1 > 0; x2 > 0; x3 > 0; x1 + x2 > x3", digits=20, **options)),
        lambda **options: box_probability(COV[:3, :3], -1, [1, 2, 3], df=9, digits=20, **options),
    ],
)
def test_both_methods_give_the_same_digits(call, proofs):
    by_quadrature = call(method="quadrature")
    assert not proofs
    assert call() == by_quadrature and proofs


def test_the_quadrature_is_kept_where_it_is_cheaper(proofs):
    chibar_weights(np.diag(range(1, 9)) + 1, digits=16)
    box_probability(COV, upper=-300, digits=16)
    box_probability(0.5 ** abs(np.subtract.outer(range(9), range(9))), -1, 1, digits=12)
    assert not proofs


@pytest.mark.parametrize(
    "parameters", [{"order": "tree", "k": 6}, {"order": "umbrella", "peak": 2, "sizes": "4/9/6/11/5"}]
)
def test_a_table_and_its_verdict_owe_nothing_to_the_proofs(parameters, monkeypatch):
    monkeypatch.setattr(by_balls, "_cheaper_proof", lambda *_: pytest.fail("a value came from its own proof"))
    table = critical_table("order", alpha=0.05, digits=40, prove=True, **parameters)
    assert verify_table("order", table)["verdict"].count("right") == 1
    with pytest.raises(pytest.fail.Exception):
        chibar_weights(COV, digits=40)
