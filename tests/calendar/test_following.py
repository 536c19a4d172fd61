from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core.tables.calendar.following import next_labels
from solver_core.tables.calendar.names import MONTH_NAMES, MONTHS, plain
from solver_core.tables.calendar.order import Order, order_periods

# The labels that there are, and those that follow.
RUNS = """
04/2025 > 05/2025|06/2025
11/2025|12/2025 > 01/2026
9/2025 > 10/2025
2026.11|2026.12 > 2027.01
202611|202612 > 202701
202651|202652 > 202653|202701
51/2027|52/2027 > 01/2028
2026M12 > 2027M01
2026年12月 > 2027年1月
1/25/2027|2/1/2027 > 2/8/2027|2/15/2027
18/01/2027|25/01/2027 > 01/02/2027
1/4/2027|1/11/2027 > 1/18/2027
26-12-21|26-12-28 > 27-01-04
20261221|20261228 > 20270104
46391|46398 > 46405
Dec 21, 2026|Dec 28, 2026 > Jan 4, 2027
21-Dec-26|28-Dec-26 > 04-Jan-27
Jan 18th|Jan 25th > Feb 1st|Feb 8th
21.12.|28.12. > 04.01.
1/18|1/25 > 2/1
w/c 18/01|w/c 25/01 > w/c 01/02
w/e 31/01/2027 > w/e 07/02/2027
2026-12-31|2027-01-31 > 2027-02-28|2027-03-31|2027-04-30
2026-07-01|2026-10-01 > 2027-01-01
2027-01-04|2027-01-11|2027-01-25 > 2027-02-01
2027-01-04|2027-01-05|2027-01-06|2027-01-07|2027-01-08 > 2027-01-11
Do 07.01.2027|Fr 08.01.2027|Mo 11.01.2027 > Di 12.01.2027
2027-01-04 06:00|2027-01-04 14:00|2027-01-05 06:00|2027-01-05 14:00 > 2027-01-06 06:00
2027-01-04 08:00|2027-01-04 16:00 > 2027-01-05 00:00
22:00|23:00 > 00:00
KW 51|KW 52 > KW 1|KW 2
KW 52/27 > KW 1/28
Semana 52 2027 > Semana 1 2028
2025-W52|2025-W53 > 2026-W01
Q4/26 > Q1/27
4T26 > 1T27
FY27 P11|FY27 P12 > FY28 P01
FY26 P13|FY27 P12 > FY27 P13|FY28 P01
FY2026/27 Q4 > FY2027/28 Q1
012.2026 > 001.2027
H2 2026 > H1 2027
Okt 26|Nov 26 > Dez 26|Jan 27
out/26|nov/26 > dez/26|jan/27|fev/27|mar/27|abr/27
enero de 2027 > febrero de 2027
ENE-27|FEB-27|MAR-27 > ABR-27
janv. 2027|févr. 2027 > mars 2027|avr. 2027|mai 2027
dicembre 2026 > gennaio 2027
Nov|Dec > Jan
Mon|Tue > Wed
KW 52 (27.12.2027) > KW 1 (03.01.2028)
18.01.-24.01.2027|25.01.-31.01.2027 > 01.02.-07.02.2027
2027|2028 > 2029
"""


@pytest.mark.parametrize("run", RUNS.strip().splitlines())
def test_labels_go_on_in_their_own_calendar_and_spelling(run):
    periods, following = (side.split("|") for side in run.split(" > "))
    assert next_labels(periods, len(following)) == following


def test_a_count_of_weeks_goes_on_past_the_year():
    assert next_labels([f"Week {week}" for week in range(1, 53)], 2) == ["Week 53", "Week 54"]


def test_no_name_stands_for_two_months():
    for line in MONTH_NAMES:
        assert [MONTHS[plain(name)] for name in line] == list(range(1, 13))


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    st.dates(date(2020, 1, 1), date(2035, 1, 1)),
    st.sampled_from(["%Y-%m-%d", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%Y", "%y-%m-%d", "%G-W%V"]),
)
def test_weeks_go_on_and_are_read_back_without_a_doubt(first, pattern):
    labels = [(first + timedelta(weeks=week)).strftime(pattern) for week in range(12)]
    assert next_labels(labels[:6], 6) == labels[6:]
    assert order_periods(labels) == Order(list(range(12)))
