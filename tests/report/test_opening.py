from dataclasses import replace

from madmoments.audit.paper import read_paper
from madmoments.report import opening
from madmoments.report.findings import Claim, Findings


def claim(name, question, verdict, correction="", where="§1"):
    return Claim(name, question, where, f"Claim {name}.", "", verdict, "", correction=correction)


def findings(*claims):
    return Findings([], [], [], list(claims), [], [], [])


def test_the_opening_follows_the_verdicts():
    sound = findings(claim("theorem1", "Theory", "holds"), claim("a", "Conclusions", "holds"))
    assert opening.what_holds(sound) == "The statement of Theorem 1 passes our checks. Claim a."
    assert opening.what_does_not_hold(sound) == "We found no fault in the conclusions."
    assert opening.what_to_correct(sound) == "We found nothing to correct."

    false = findings(claim("theorem1", "Theory", "differs"), claim("a", "Conclusions", "differs"))
    assert opening.what_holds(false) == "We could confirm no theorem and no conclusion."
    assert "“Claim a” is false" in opening.what_does_not_hold(false)
    assert "withdraw" in opening.what_to_correct(false)
    assert "amend the theory" in opening.what_to_correct(false)


def test_an_open_claim_is_called_neither_true_nor_false():
    unsettled = findings(claim("a", "Conclusions", "undecided"))
    assert "Claim a" not in opening.what_holds(unsettled) + opening.what_does_not_hold(unsettled)
    assert "could not settle 1 of" in opening.what_does_not_hold(unsettled)


def test_false_claims_come_first_and_those_left_out_are_counted():
    partial = [claim(f"p{i}", "Numbers", "holds in part", "Mend it.") for i in range(40)]
    false = claim("f", "Numbers", "differs", "It is 0.5, not 0.4. Γ₄ shows " + "why " * 30)
    shown, left_out = opening.corrections(findings(*partial, false), "Numbers")
    assert shown[0].claim == false
    assert shown[0].text == "It is 0.5, not 0.4."
    assert len(shown) + left_out == 41
    assert left_out > 0


def test_a_correction_is_whole_where_there_is_room_and_single_cells_come_last():
    cell = claim("table2-row1-loc-mse-n25", "Numbers", "differs", "It is low.")
    joint = claim("table2-joint-mse", "Numbers", "differs", "All are low. Run it again.")
    shown, _ = opening.corrections(findings(cell, joint), "Numbers")
    assert [each.text for each in shown] == ["All are low. Run it again.", "It is low."]


def test_a_faulty_proof_is_named_although_its_theorem_holds():
    note = read_paper().statements["theorem3"].note
    theorem = replace(claim("theorem3", "Theory", "holds", where="Theorem 3"), evidence=note)
    assert opening.what_to_correct(findings(theorem)) == "The proof needs mending in Theorem 3."


def test_a_correction_that_only_refers_to_its_claim_quotes_it():
    partial = claim("a", "Conclusions", "holds in part", "The claim holds for the location only.")
    shown, _ = opening.corrections(findings(partial), "Conclusions")
    assert shown[0].text == "“Claim a” holds for the location only."
