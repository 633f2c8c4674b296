"""A lecturer and her students, each in a browser of their own."""

from urllib.parse import parse_qsl

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import nhdash
from nhdash.tabs import TABS
from tests.serving import Server, fetch, free_port

PHONE = {"size": (390, 844), "has_touch": True, "is_mobile": True}
# What a page's scripts could send, whatever its buttons offer.
_SEND = """(message) => Bokeh.documents[0].roots().flatMap((root) => [...root.references()])
    .filter((model) => model.data?.attributes?.state)
    .forEach((model) => Bokeh.index.find_one(model).model_proxy.send_msg(message))"""
_CONTROLS = ":is(.strip, .side) :is(input, select, button):visible"


def bar(visitor):
    return visitor.page.get_by_role("region", name="Room")


def shows_energy(visitor, energy):
    """By the solver's curve, which the public function must confirm."""

    def agrees():
        r, density = (visitor.series("density", "solver", column) for column in "xy")
        return len(r) and np.allclose(density, nhdash.density(energy).pdf(r), atol=2e-3)

    expect(visitor.card("density")).to_contain_text(f"E = {energy:g}")
    visitor.until(agrees)
    expect(visitor.field("Energy E")).to_have_value(f"{energy:g}")


def histograms_agree(*visitors):
    first, *others = (each.series("density", "Monte Carlo") for each in visitors)
    return len(first) and all(np.array_equal(first, other) for other in others)


def test_a_student_follows_explores_and_comes_back(visit):
    lecturer = visit("E=1.2&steps=1e4&projector=1")
    student = visit(f"{(room := lecturer.present())}&theme=dark", **PHONE)
    expect(bar(lecturer)).to_contain_text("1 following, 0 exploring")
    shows_energy(student, 1.2)
    lecturer.press("0.7")
    shows_energy(student, 0.7)
    lecturer.press("Step")
    lecturer.drag("map", (1, 1), (2, 2))
    student.status_is("Paused")
    student.until(lambda: "zoom" in lecturer.query and histograms_agree(lecturer, student))
    student.until(lambda: np.allclose(student.extent("map"), lecturer.extent("map"), atol=1e-3))
    assert student.query == dict(parse_qsl(room), theme="dark")
    expect(student.page.locator("html")).to_have_attribute("data-projector", "false")

    # The first touch counts, and the rest of her view comes along.
    student.type("Seed", "5")
    expect(bar(lecturer)).to_contain_text("0 following, 1 exploring")
    student.until(lambda: student.query.get("seed") == "5")
    assert [student.query[key] for key in ("E", "zoom")] == ["0.7", lecturer.query["zoom"]]
    assert lecturer.query["seed"] == "0"
    lecturer.press("2.2")
    shows_energy(lecturer, 2.2)
    student.reload()
    shows_energy(student, 0.7)
    student.press("Follow again")
    shows_energy(student, 2.2)

    student.press("1.2")
    shows_energy(student, 1.2)
    student.page.go_back()
    shows_energy(student, 2.2)
    student.press("1.7")
    expect(bar(lecturer)).to_contain_text("1 exploring")
    lecturer.press("Call everyone back")
    shows_energy(student, 2.2)

    lecturer.page.on("dialog", lambda question: question.accept())
    lecturer.press("End the room")
    expect(student.notice).to_contain_text("The room has ended")
    expect(bar(student)).to_be_hidden()
    student.until(lambda: student.query.get("E") == "2.2" and "room" not in student.query)
    lecturer.reload()
    shows_energy(lecturer, 2.2)
    expect(bar(lecturer)).to_be_hidden()


@pytest.mark.slow
def test_an_answer_reaches_no_student_until_she_shows_it(visit):
    lecturer = visit("lesson=1")
    student, heard = visit(lecturer.present()), []
    student.page.on("websocket", lambda socket: socket.on("framereceived", heard.append))
    student.reload()
    lecturer.press("Next")
    tour = student.page.get_by_role("region", name="Tour")
    expect(tour).to_contain_text("Where on the circle")
    expect(tour).to_contain_text("The lecturer will show the answer")
    student.press("Step")
    expect(bar(student)).to_contain_text("exploring")
    expect(tour).to_contain_text("The lecturer will show the answer")
    for visitor in lecturer, student:
        assert Axe().run(visitor.page).response["violations"] == []
    student.press("Follow again")
    expect(bar(student)).to_contain_text("Following the lecturer")
    text = "".join(map(str, heard))
    assert "Where on the circle" in text and "At the farthest point" not in text

    lecturer.page.get_by_text("Show the answer to the room").click()
    expect(tour.get_by_text("At the farthest point")).to_be_visible()
    lecturer.reload()
    expect(lecturer.page.get_by_text("At the farthest point")).to_be_visible()
    lecturer.press("Next")
    expect(tour).to_contain_text("Many steps")
    expect(tour).to_contain_text("The lecturer will show the answer")


@pytest.mark.slow
def test_only_her_page_leads_and_two_rooms_do_not_mix(visit):
    first, second = visit("E=1.2&steps=1e3&lesson=4"), visit("E=2.2&steps=1e3")
    rooms = first.present(), second.present()
    student, other = (visit(room) for room in rooms)
    shows_energy(student, 1.2)
    shows_energy(other, 2.2)
    secret = first.page.evaluate("sessionStorage['nhdash-secret']")
    assert secret and secret not in first.page.url + rooms[0] + student.page.content()

    # Neither her actions nor her link's code give a student's page, or a stranger's, her room.
    code, stranger = dict(parse_qsl(rooms[0]))["room"], visit("E=0.7&steps=1e3")
    for visitor in student, stranger:
        visitor.page.evaluate(_SEND, {"action": "hello", "secret": code})
        for action in "answer", "call", "end":
            visitor.page.evaluate(_SEND, {"action": action, "shown": True, "room": code})
        visitor.page.evaluate(_SEND, {"action": "choose", "key": "E", "value": 1.9})
        shows_energy(visitor, 1.9)
    late = visit(rooms[0])
    shows_energy(late, 1.2)
    expect(late.page.get_by_text("The lecturer will show the answer")).to_be_visible()
    expect(bar(first)).to_contain_text("1 following, 1 exploring")

    first.reload()
    first.press("0.7")
    shows_energy(late, 0.7)
    shows_energy(other, 2.2)
    late.context.close()
    expect(bar(first)).to_contain_text("0 following, 1 exploring")
    second.context.close()
    expect(bar(other)).to_contain_text("Waiting for the lecturer")


@pytest.mark.slow
def test_a_follower_has_her_plots_readouts_and_controls_on_every_tab(visit):
    lecturer = visit("steps=1e3&effort=1e3&size=20&paused=1&zoom=gamma:1,2,0,1")
    student = visit(lecturer.present())

    def seen(visitor):
        page = visitor.page
        return (
            page.locator(".card:visible").evaluate_all(
                """(cards) => cards.map((card) => [card.ariaLabel, card.figures.plot.plot?.renderers
                    .map(({ data_source }) => String(data_source.data.y))])"""
            ),
            page.locator("aside dl").all_inner_texts(),
            page.locator(_CONTROLS).evaluate_all(
                "(all) => all.map((it) => it.value + it.textContent)"
            ),
        )

    for tab in [*TABS[1:], TABS[0]]:
        lecturer.press(tab.label)
        expect(lecturer.card(tab.cards[0].name)).to_be_visible()
        lecturer.status_is("Paused")
        student.until(lambda: seen(student) == seen(lecturer))
    expect(bar(student)).to_contain_text("Following the lecturer")


@pytest.mark.slow
def test_a_student_explores_the_matrix_that_she_shows(visit):
    lecturer = visit("tab=spectrum&size=20")
    lecturer.upload("Open matrix", "three.csv", b"diagonal,upper,lower\n0,1,1\n0,1,1\n0,,\n")
    lecturer.until(lambda: "own_matrix" in lecturer.query)
    student = visit(lecturer.present())
    student.press("All")
    expect(bar(student)).to_contain_text("exploring")
    student.reload()
    student.status_is("Finished")
    values = np.sort(student.series("plane", "eigenvalues", "x"))
    assert values == pytest.approx([-np.sqrt(2), 0, np.sqrt(2)], abs=1e-9)


@pytest.mark.slow
def test_a_room_outlasts_its_server_and_its_students_count_for_less(visit):
    port, environment = free_port(), {"NHDASH_MAX_BROWSERS": "2"}
    with Server(port=port, environment=environment) as server:
        lecturer = visit("E=1.2&steps=1e3", server.url)
        room = lecturer.present()
        # She has one of the two places, and the other is kept for her reload.
        assert "is full" in fetch(f"{server.url}?{room}")
    environment["NHDASH_MAX_BROWSERS"] = "3"
    with Server(port=port, environment=environment) as server:
        expect(lecturer.notice).to_be_hidden()
        expect(bar(lecturer)).to_contain_text("0 following")
        students = [visit(room, server.url) for _ in range(3)]
        assert "is full" in fetch(f"{server.url}?{room}")
        lecturer.press("2.2")
        for student in students:
            shows_energy(student, 2.2)
        for student in students[1:]:
            student.context.close()
    expect(students[0].notice).to_contain_text("connection was lost")
    with Server(port=port):
        expect(lecturer.notice).to_be_hidden()
        expect(bar(lecturer)).to_contain_text("1 following")
        lecturer.press("0.7")
        shows_energy(students[0], 0.7)
        for visitor in lecturer, *students:
            visitor.context.close()
            visitor.complaints.clear()  # of the lost connections


@pytest.mark.slow
def test_a_duplicate_of_her_tab_leads_until_it_is_closed(visit):
    lecturer = visit("E=1.2&steps=1e3")
    student = visit(lecturer.present())
    with lecturer.page.expect_popup() as opened:
        lecturer.page.evaluate("void open('?E=2.2&steps=1e3')")
    shows_energy(student, 2.2)
    expect(bar(lecturer)).to_contain_text("Another of your tabs")
    opened.value.close()
    shows_energy(student, 1.2)
    expect(bar(lecturer)).to_contain_text("1 following")


@pytest.mark.slow
def test_her_changes_do_not_wipe_what_a_student_is_typing(visit):
    lecturer = visit("steps=1e3")
    student = visit(lecturer.present())
    student.field("Energy E").fill("1.333")
    expect(bar(lecturer)).to_contain_text("1 exploring")
    lecturer.press("0.7")
    shows_energy(lecturer, 0.7)
    student.field("Energy E").press("Enter")
    shows_energy(student, 1.333)


@pytest.mark.slow
def test_the_link_of_a_room_that_is_not_open_withholds_answers_until_it_is_left(visit):
    student = visit("lesson=2&room=nosuchroom")
    expect(bar(student)).to_contain_text("Nobody is presenting")
    expect(student.page.locator(".question")).to_contain_text("The lecturer will show the answer")
    student.press("Leave the room")
    expect(student.page.locator(".question")).to_contain_text("At the farthest point")
    assert "room" not in student.query
