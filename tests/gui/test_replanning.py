import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtWidgets import QApplication, QDialog, QPushButton

from planner_gui.dialogs.actuals import close_period
from planner_gui.dialogs.actuals.close_period import COUNT, DEMAND, MADE, MADE_LOT, NEXT, REMARK
from planner_gui.dialogs.actuals.handover import RECEIVED
from planner_gui.dialogs.bands import CHOSEN
from planner_gui.dialogs.pin import PinDialog, edit_pin
from planner_gui.pages.history.period import PeriodDetail
from solver_core import planning
from solver_core.domain.plan import Lot, Slot
from solver_core.domain.result import NoPlanError
from solver_core.horizon.closing import reopen_period
from tests.projects import bike_tables, following, lots_in, paint_tables, shop_tables


@pytest.fixture
def shop(workspace, load, plan):
    load(shop_tables(), gap=0)
    plan()
    return workspace.document


@pytest.fixture
def use(workspace, settle, monkeypatch, qtbot):
    """Opens a dialog by its action, lets `fill` work in it, and presses its main button."""

    def run(opener, fill=lambda dialog: None):
        accepted, errors = [], []

        def show(dialog):
            with qtbot.waitActive(dialog):
                dialog.show()
                dialog.activateWindow()
            try:
                fill(dialog)
                settle()
                dialog.go.click()
            except Exception as error:
                errors.append(error)
            accepted.append(not dialog.isVisible())
            if dialog.isVisible():
                dialog.reject()
            return dialog.result()

        monkeypatch.setattr(QDialog, "exec", show)
        (workspace.actions[opener].trigger if isinstance(opener, str) else opener)()
        settle()
        if errors:
            raise errors[0]
        return accepted == [True]

    return run


@pytest.fixture
def type_in(qtbot):
    def type_cell(table, row, column, text):
        table.show_cell(row, column)
        qtbot.keyClicks(table, text[0])
        qtbot.keyClicks(table.cell_editor.editor, text[1:])
        qtbot.keyClick(table.cell_editor.editor, Qt.Key.Key_Return)

    return type_cell


def paste(dialog, text):
    QApplication.clipboard().setText(text)
    dialog.paste()


def test_a_plant_goes_through_its_whole_horizon_by_the_button(
    shop, window, workspace, use, type_in, settle, tmp_path, monkeypatch
):
    (button,) = (
        one
        for one in window.findChildren(QPushButton)
        if one.text() == "Close period and replan" and one.isVisible()
    )

    def close(first, second):
        def fill(dialog):
            type_in(dialog.table, 0, DEMAND, first)
            type_in(dialog.table, 1, DEMAND, second)

        assert use(button.click, fill)

    promised = shop.project.result.guaranteed_cost
    close("22", "9")
    assert shop.project.result.guaranteed_cost <= promised + 1e-6

    path = tmp_path / "shop.lotwise"
    monkeypatch.setattr(workspace, "ask_save_path", lambda *_: path)
    for key in ("save", "new"):
        workspace.actions[key].trigger()
        settle()
    assert shop.blank
    window.files.open(path)
    settle()
    assert (shop.project.current_period, shop.project.stale) == ("T2", False)

    close("31", "1")
    workspace.actions["reopen"].trigger()
    assert shop.project.current_period == "T2"
    assert use(button.click, lambda dialog: type_in(dialog.table, 1, DEMAND, "11"))
    close("70", "20")
    assert shop.project.closed[-1].booking.entries["A"].closing_stock < 0
    assert shop.project.result.guaranteed_cost is not None
    close("30", "10")

    project = shop.project
    assert project.finished
    assert not button.isEnabled()
    demand = {"A": [22, 31, 70, 30], "B": [9, 11, 20, 10]}
    total = 0
    for product, stock, unit, setup, holding in (("A", 5, 2, 50, 1), ("B", 0, 3, 40, 2)):
        for closed, sold in zip(project.closed, demand[product], strict=True):
            lots = [lot.quantity for lot in closed.booking.lots if lot.product == product]
            stock += sum(lots) - sold
            total += unit * sum(lots) + setup * len(lots) + holding * max(stock, 0)
        assert stock >= -1e-6
    assert project.cost_so_far == pytest.approx(total)
    history = workspace.show_page("History")
    assert history.spent.value.text() == f"{total:,.2f}"
    assert sum(row[2] for row in history.periods.ordered.rows) == pytest.approx(total)
    assert history.in_band.value.text() == "88%"


def test_the_dialog_starts_from_the_plan_and_follows_what_is_typed(shop, use, type_in):
    def fill(dialog):
        rows = dialog.table.entries.rows
        assert [row[DEMAND] for row in rows] == [20, 10]
        assert "2 of 2 products" in dialog.status.text()
        type_in(dialog.table, 0, DEMAND, "500")
        assert dialog.isVisible()
        assert rows[0][REMARK].startswith("Above the band")
        assert dialog.table.entries.hints[0, COUNT] == pytest.approx(5 + rows[0][MADE] - 500)
        type_in(dialog.table, 0, DEMAND, "21")
        type_in(dialog.table, 1, COUNT, "3")
        type_in(dialog.table, 0, NEXT, "33")
        dialog.tabs.setCurrentIndex(1)
        dialog.new_route.setCurrentIndex(1)
        dialog.add_lot()
        type_in(dialog.lots, len(dialog.lots.entries.rows) - 1, MADE_LOT, "4")

    before = shop.project
    assert use("close_period", fill)
    booking = shop.project.closed[0].booking
    assert booking.entries["B"].closing_stock == 3
    assert booking.lots[-1][:5] == ("A", "M", "overtime", None, 4)
    assert shop.project.inputs.firm == {"A": 33}
    shop.undo_stack.undo()
    assert shop.project is before


@pytest.mark.parametrize(
    ("pasted", "demand"),
    [
        ("21,5\n9\n", [21.5, 9]),
        ("B\t9\nA\t1.021,5\n", [1021.5, 9]),
        ("Demand\tProduct\n9\tB\n21,5\tA\n", [21.5, 9]),
    ],
)
def test_pasted_demand_finds_its_product(shop, use, pasted, demand):
    QLocale.setDefault(QLocale("de_DE"))
    assert use("close_period", lambda dialog: paste(dialog, pasted))
    assert shop.project.closed[0].booking.column("demand").tolist() == demand


@pytest.mark.parametrize(
    ("pasted", "named"),
    [
        ("lots\n9", "A: Demand must be a number"),
        ("20\n-9", "B: Demand is -9"),
        ("Product\tDemand\nA\t20", "B: Demand is missing"),
        ("20\t-2", "A: Closing stock is -2"),
    ],
)
def test_wrong_actuals_are_named_and_nothing_is_booked(shop, use, settle, pasted, named):
    def fill(dialog):
        paste(dialog, pasted)
        settle()
        assert named in dialog.banner.message.text()

    assert not use("close_period", fill)
    assert not shop.project.closed


@pytest.mark.parametrize("pasted", ["A\t1\nZed\t2", "Product\tDemand\nA\t1\nZed\t2", "1\n2\n3"])
def test_a_paste_that_does_not_fit_is_refused_whole(shop, use, settle, pasted):
    def fill(dialog):
        paste(dialog, pasted)
        settle()
        assert ("Zed" if "Zed" in pasted else "do not fit") in dialog.banner.message.text()
        assert dialog.actuals().demand == {"A": 20, "B": 10}

    use("close_period", fill)


def test_sales_pasted_as_counts_are_pointed_out_and_undone(shop, use, qtbot, type_in):
    def fill(dialog):
        def press(key):
            QApplication.processEvents()
            dialog.activateWindow()
            qtbot.waitUntil(dialog.isActiveWindow)
            dialog.go.setFocus()
            qtbot.keyClick(dialog.go, key, Qt.KeyboardModifier.ControlModifier)

        type_in(dialog.table, 0, DEMAND, "21")
        dialog.table.show_cell(0, COUNT)
        paste(dialog, "210\n90")
        assert "far from the calculated one, for A (210 against" in dialog.banner.message.text()
        assert dialog.table.entries.rows[1][REMARK].startswith("Count far from")
        dialog.tabs.setCurrentIndex(1)
        type_in(dialog.lots, 0, MADE_LOT, "4")
        press(Qt.Key.Key_Z)
        assert (dialog.actuals().made, len(dialog.actuals().closing_stock)) == ({}, 2)
        press(Qt.Key.Key_Z)
        assert (dialog.tabs.currentIndex(), dialog.banner.isVisible()) == (0, False)
        press(Qt.Key.Key_Z)
        assert dialog.actuals().demand["A"] == 20
        press(Qt.Key.Key_Y)

    assert use("close_period", fill)
    booking = shop.project.closed[0].booking
    assert booking.column("demand").tolist() == [21, 10]
    assert not booking.column("counted").any()


def test_escape_asks_before_it_discards_entries(shop, use, answers, qtbot):
    def fill(dialog):
        paste(dialog, "23")
        answers.append("Go on entering")
        qtbot.keyClick(dialog, Qt.Key.Key_Escape)
        assert dialog.isVisible()

    assert use("close_period", fill)
    assert shop.project.closed[0].booking.entries["A"].demand == 23


def test_actuals_come_from_a_file(shop, use, tmp_path):
    path = tmp_path / "week 1.csv"
    path.write_text("Product;Demand;Closing stock\nB;12;\nA;18;6\n", encoding="utf-8")
    assert use("close_period", lambda dialog: dialog.load(path))
    assert shop.project.closed[0].booking.entries["A"].closing_stock == 6


def test_a_stale_plan_is_pointed_out(shop, use):
    shop.edit_tables("Edit", shop_tables(capacity=90))
    seen = []
    assert use("close_period", lambda dialog: seen.append(dialog.banner.message.text()))
    assert seen == [close_period.STALE]


def test_a_failed_solve_keeps_the_booking(shop, use, plan, messages, monkeypatch):
    def fail(*_, **__):
        raise NoPlanError("Stopped.")

    with monkeypatch.context() as patch:
        patch.setattr(planning, "solve", fail)
        use("close_period", lambda dialog: paste(dialog, "23\n11"))
    assert "What you entered is kept" in messages[-1]
    assert shop.project.closed[0].booking.entries["A"].demand == 23
    assert shop.project.stale
    plan()
    assert not shop.project.stale


def test_firm_orders_turn_rules_into_quantities(shop, use):
    assert any(lot.coefficients for lot in lots_in(shop.project, "T1").values())
    assert use("firm_orders", lambda dialog: paste(dialog, "23\n11"))
    assert not any(lot.coefficients for lot in lots_in(shop.project, "T1").values())
    assert not shop.project.stale


def test_a_pin_shows_its_price_before_it_is_kept(shop, workspace, use, messages, answers):
    def pin(dialog):
        dialog.fixed.click()
        dialog.quantity.setValue(60)

    before = shop.project
    answers.append("Cancel")
    use(lambda: edit_pin(workspace, "A", "T2"), pin)
    assert shop.project is before
    use(lambda: edit_pin(workspace, "A", "T2"), pin)
    assert shop.project.pins == (Lot("A", "M", "normal", "T2", 60),)
    extra = shop.project.result.forecast_cost - before.result.forecast_cost
    assert f"rises by {extra:,.2f}" in messages[-1]


def test_forbidden_lots_are_listed_with_their_price_and_released(
    shop, workspace, use, settle, messages
):
    use(lambda: edit_pin(workspace, "B", "T1"), lambda dialog: dialog.forbid_all.click())
    assert "The guarantee is lost. B in T1" in messages[-1]
    assert Slot("B", "M", "overtime", "T1") in shop.project.forbidden

    def release(dialog):
        settle()
        assert "The guarantee is lost" in dialog.banner.message.text()
        dialog.table.selectAll()

    assert use("pins", release)
    assert shop.project.result.guaranteed_cost is not None
    assert not workspace.actions["pins"].isEnabled()


def test_a_merge_is_shown_before_it_is_made(shop, use, settle):
    def fill(dialog):
        assert not dialog.go.isEnabled()
        QApplication.clipboard().setText("Product\tT1\tT4\tT5\nA\t99\t35\t25\n")
        dialog.load(dialog.clipboard())
        settle()
        assert dialog.status.text() == "New period T5; 1 value revised."
        assert "for B" in dialog.banner.message.text()

    use("close_period")
    assert use("merge", fill)
    assert shop.plant.forecast[0].tolist() == [30, 20, 35, 25]


def test_bands_come_from_imported_history(shop, use, settle, tmp_path):
    path = tmp_path / "history.csv"
    rows = [f"A,W{week},100,{100 + 3 * week}" for week in range(1, 11)] + ["B,W1,10,15"]
    path.write_text("\n".join(["Product,Period,Forecast,Actual", *rows]), encoding="utf-8")

    def fill(dialog):
        dialog.load(path)
        settle()
        dialog.coverage.setValue(80)
        chosen.extend(row[CHOSEN] for row in dialog.table.entries.rows)
        assert "9 gaps" in dialog.banner.message.text()

    def follow(dialog):
        dialog.coverage.setValue(80)
        dialog.follow.setChecked(True)
        assert "total can rise" in dialog.status.text()

    chosen = []
    for step in (fill, follow):
        assert use("bands", step)
        assert (shop.plant.high - shop.plant.forecast)[:, 0] == pytest.approx(chosen)
    assert "learnt from 10 periods" in shop.project.replanned().result.notes[-1]
    assert len(shop.project.history) == 11


def test_history_is_empty_until_a_period_is_closed(shop, workspace, use, settle):
    page = workspace.show_page("History")
    settle()
    assert page.empty.isVisible()
    use("close_period", lambda dialog: paste(dialog, "60\n10"))
    use("close_period")
    workspace.show_page("History")
    settle()
    assert page.detail.heading.text() == "T2"
    assert page.detail.changes.ordered.rows
    page.periods.select(0)
    assert page.detail.products.ordered.rows[0][:3] == ("A", 20, 60)
    assert page.chart.legend.names == ["Guaranteed", "At forecast"]


def test_typing_a_quantity_pins_the_lot_and_no_change_has_no_price(shop, workspace, use, qtbot):
    def type_quantity(dialog):
        assert dialog.free.isChecked()
        assert not dialog.go.isEnabled()
        qtbot.keyClicks(dialog.focusWidget(), "60")

    assert use(lambda: edit_pin(workspace, "A", "T2"), type_quantity)
    assert shop.project.pins == (Lot("A", "M", "normal", "T2", 60),)


def visible_tabs(tabs):
    return [
        tabs.tabText(at).replace("&", "") for at in range(tabs.count()) if tabs.isTabVisible(at)
    ]


def test_a_simple_plant_is_asked_for_no_receipts_or_setups(shop, use):
    def fill(dialog):
        assert visible_tabs(dialog.tabs) == ["Demand and stock", "Lots made"]
        assert dialog.table.isColumnHidden(close_period.USED)
        assert dialog.lots.isColumnHidden(close_period.POSITION)

    assert use("close_period", fill)


def test_a_late_receipt_is_entered_and_shown_in_history(workspace, window, use, type_in, settle):
    lots = Lot("Bike", "M", "normal", "T1", 10), Lot("Wheel", "S", "normal", "T1", 30)
    workspace.document.apply("Open", following(bike_tables(), *lots))
    settle()

    def fill(dialog):
        assert visible_tabs(dialog.tabs)[2:] == ["Receipts"]
        dialog.tabs.setCurrentIndex(2)
        type_in(dialog.receipts, 0, RECEIVED, "4")
        assert "only 14 were there" in dialog._problems[0]
        dialog.tabs.setCurrentIndex(1)
        type_in(dialog.lots, 0, MADE_LOT, "7")
        assert dialog.receipts.entries.rows[0][-1] == "16 late"

    assert use("close_period", fill)
    assert workspace.document.project.plant().receipts[1].tolist() == [36, 30, 0]
    workspace.show_page("History")
    settle()
    assert {"Used", "Received"} <= set(window.findChild(PeriodDetail).products.ordered.headers)


def test_the_order_and_a_setup_are_entered_and_come_back_on_reopening(
    workspace, use, type_in, settle
):
    names = enumerate(("White", "Red", "Black"), 1)
    lots = (Lot(name, "M", "normal", "T1", 10, position=at) for at, name in names)
    workspace.document.apply("Open", following(paint_tables(), *lots))
    settle()

    def fill(dialog):
        box = dialog.setups.boxes["M"]
        assert box.currentText() == "As its lots leave it: Black"
        dialog.tabs.setCurrentIndex(1)
        type_in(dialog.lots, 1, close_period.POSITION, "3")
        assert box.currentText() == "As its lots leave it: Red"
        box.setCurrentText("White")

    assert use("close_period", fill)
    booking = workspace.document.project.closed[0].booking
    assert (booking.cost, booking.running) == (110, {"M": "White"})
    workspace.document.apply("Reopen", reopen_period(workspace.document.project))
    settle()
    assert use("close_period")
    assert workspace.document.project.closed[0].booking == booking


def test_a_pin_is_a_whole_multiple(window):
    dialog = PinDialog(window, following(bike_tables(bike={"Lot multiple": 6})), "Bike", "T2")
    dialog.quantity.setValue(20)
    assert dialog.chosen().pins == (Lot("Bike", "M", "normal", "T2", 18),)
