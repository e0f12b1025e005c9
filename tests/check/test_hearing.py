"""Levels and masking. The curve is General MIDI's, and the thresholds are those of docs/reports.md."""

import math

import pytest

from receiver.check import hearing

HALF = 40 * math.log10(64 / 127)


@pytest.mark.parametrize(
    ("velocity", "volume", "expression", "age", "decibels"),
    [
        (127, 127, 127, 0, 0),
        (64, 127, 127, 0, HALF),
        (127, 64, 127, 0, HALF),
        (127, 127, 64, 0, HALF),
        (64, 64, 64, 0, 3 * HALF),
        (127, 127, 127, 4, -30),  # when it has died away
    ],
)
def test_velocity_volume_expression_and_age_add_in_decibels(velocity, volume, expression, age, decibels):
    assert hearing.level(velocity, {"volume": volume, "expression": expression}, age, 4) == pytest.approx(decibels)


@pytest.mark.parametrize(
    ("others", "limit"),
    [
        ([], -50),
        ([(60, -20)], -24),
        ([(57, -20)], -24),
        ([(63, -20)], -24),
        ([(59, -20), (61, -20)], -24 + 10 * math.log10(2)),  # their powers add
    ],
)
def test_a_note_is_masked_4_db_under_the_notes_near_it_or_50_db_under_full_level(others, limit):
    assert hearing.is_masked(60, limit - 0.05, others)
    assert not hearing.is_masked(60, limit + 0.05, others)


def test_a_note_masks_less_from_further_away_and_least_from_above():
    def masked_levels(other_key):
        return sum(hearing.is_masked(60, level, [(other_key, 0)]) for level in range(-49, 20))

    near, third_below, far_below, above = map(masked_levels, (60, 56, 36, 64))
    assert near > third_below > far_below > above > 0


@pytest.mark.parametrize(("key", "is_damped"), [(88, True), (89, False)])
def test_a_pianos_dampers_end_at_e6(key, is_damped):
    assert hearing.is_damped(0, key) == is_damped


@pytest.mark.parametrize(
    ("heard", "lost", "is_missed"), [(0.25, 0.25, True), (0.25, 0.24, False), (3, 1, True), (3, 0.99, False)]
)
def test_a_note_is_short_once_it_loses_both_250_ms_and_a_quarter(heard, lost, is_missed):
    assert hearing.is_missed(heard, lost, math.inf) == is_missed


@pytest.mark.parametrize(
    ("program", "other", "is_same"), [(0, 7, True), (7, 8, False), (47, 40, True), (88, 95, True), (96, 97, False)]
)
def test_general_midis_families_are_groups_of_eight_up_to_the_effects(program, other, is_same):
    assert hearing.is_same_family(program, other) == is_same
