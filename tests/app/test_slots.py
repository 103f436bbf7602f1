"""No tenant can keep another from the slots, or from the line for them."""

import pytest

from app.errors import TooManyRequests
from app.slots import Slots


def test_the_newest_of_a_tenant_with_all_slots_makes_way_for_another_tenant_only():
    slots = Slots(2)
    first, second, third = (slots.claim("a") for _ in range(3))
    assert [*map(slots.is_granted, (first, second, third))] == [True, True, False]
    assert not slots.must_make_way(second)
    other = slots.claim("b")
    assert [*map(slots.must_make_way, (first, second))] == [False, True]
    slots.release(second)
    assert [*map(slots.is_granted, (other, third))] == [True, False]
    slots.claim("c")
    assert not any(map(slots.must_make_way, (first, other)))


def test_tenants_take_turns():
    slots, served = Slots(1), ""
    claims = [slots.claim(tenant) for tenant in "aaabbc"]
    while claims:
        (granted,) = filter(slots.is_granted, claims)
        served += granted.tenant
        claims.remove(granted)
        slots.release(granted)
    assert served == "abcaba"


def test_a_full_line_turns_away_the_tenant_that_fills_it():
    slots = Slots(1, most_waiting=2)
    _, kept, pushed_out, refused, other = (slots.claim(tenant) for tenant in "aaaab")
    for claim in (pushed_out, refused):
        with pytest.raises(TooManyRequests):
            slots.is_granted(claim)
    assert not any(map(slots.is_granted, (kept, other)))
