"""Invented workbooks in the layouts that plants keep, for the tests of the import assistant."""

from datetime import date, timedelta

MONTHS = ["jan", "fev", "mar", "abr", "mai", "jun", "jul", "ago", "set", "out", "nov", "dez"]
# The forecast's name, the two columns that the other sheets use, a month's tonnes, and kg an hour.
BARS = [
    ("RED. 8", "RED. 8", "LISO", 60, (900, None, 700)),
    ("RED. 10", "RED. 10", "LISO", 90, (None, 1200, 1000)),
    ("RED. 10 NERV.", "RED. 10", "NERVURADO", 120, (1100, 1300, None)),
    ("RED. 12,5", "RED. 12.5", "LISO", 80, (None, 1500, None)),
    ("QUAD. 3/8", "QUAD. 3/8", "LISO", 30, (600, None, 500)),
    ("CHATO 1X1/8", "CHATO 1 x 1/8", None, 45, (None, None, 800)),
]


def bar_mill(months_sold=3):
    """A Brazilian mill's year: grids of months under titles, and names that differ by sheet."""
    months = [f"{month}/27" for month in MONTHS]

    def titled(title, headings, rows):
        return [["TREFILARIA BOA VISTA LTDA"], [title], [], headings, *rows]

    def year(figure, count=12):
        return [figure(month) if month < count else None for month in range(12)]

    forecast = [[name, *year(lambda m, t=t: t + 5 * (m % 3))] for name, _, _, t, _ in BARS]
    forecast = [[*row, sum(row[1:])] for row in forecast]
    forecast.append(["TOTAL", *map(sum, zip(*(row[1:] for row in forecast), strict=True))])
    sales = [[a, b, *year(lambda m, t=t: t - 4 + 7 * m, months_sold)] for _, a, b, t, _ in BARS]
    sales.append(["SUCATA", None, *year(lambda m: 3, months_sold)])
    stock = [[a, b, *year(lambda m, t=t: t / 2 + m, months_sold)] for _, a, b, t, _ in BARS]
    split = ["Bitola", "Acabamento"]
    return {
        "Capa": [["Plano mestre 2027"], ["Responsável:", "PCP"]],
        "Previsão": titled("Previsão de vendas (t)", ["Produto", *months, "Total"], forecast),
        "Vendas": titled("Vendas realizadas (t)", [*split, *months], sales),
        "Estoque": titled("Posição no fim do mês (t)", [*split, *months], stock),
        "Produtividade": titled(
            "Produção por máquina (kg/h)",
            [*split, "MAQ 1", "MAQ 2", "MAQ 10"],
            [[a, b, *rates] for _, a, b, _, rates in BARS],
        ),
        "Horas": titled(
            "Disponibilidade",
            ["Máquina", "Horas por dia", "Eficiência"],
            [["Máquina 1", 16, 0.85], ["Máquina 2", 16, 0.9], ["Máquina 10", 8, 0.8]],
        ),
        "Custos": titled(
            "Custos por produto",
            ["Produto", "Custo (R$/t)", "Custo de setup (R$)", "Custo de estocagem (R$/t/mês)"],
            [[name.title(), 3000 + 10 * t, 800, 25] for name, _, _, t, _ in BARS],
        ),
    }


def moulder():
    """A Spanish system's exports: lists by code, cycle times, shifts, and money per hour."""
    monday = date(2027, 1, 4)
    return {
        "Maestro": [
            ["Código", "Descripción", "UM", "Existencias", "Stock de seguridad", "Coste unitario"],
            ["T-100", "Tapón 28 mm", "uds", 5000, 1000, 0.02],
            ["T-200", "Tapón 38 mm", "uds", 0, 500, 0.03],
        ],
        "Pedidos": [
            ["Nº pedido", "Cliente", "Código", "Fecha de entrega", "Cantidad", "UM"],
            [1, "Aguas Sur", "T-100", monday + timedelta(1), 12000, "uds"],
            [2, "Lácteos Río", "T-100", monday + timedelta(3), 500, "docenas"],
            [3, "Lácteos Río", "T-200", monday + timedelta(9), 8000, "uds"],
            [4, "Aguas Sur", "T-100", monday + timedelta(15), 9000, "uds"],
        ],
        "Rutas": [
            ["Descripción", "Línea", "Tiempo de ciclo (s)", "Cambio de molde (min)"],
            ["Tapón 28 mm", "INY-10", 4, 90],
            ["Tapón 28 mm", "INY-2", 6, 45],
            ["Tapón 38 mm", "INY-2", 7.2, 45],
        ],
        "Inyectoras": [
            ["Línea", "Turnos por semana"],
            ["INY-2", 10],
            ["INY-10", 15],
        ],
    }


def dairy():
    """A French dairy: weeks down the side, machines down the rates, hours that change by week."""
    weeks = ["2027-W01", "2027-W02", "2027-W03", "2027-W04"]
    products = ["Yaourt nature", "Yaourt fraise", "Crème dessert"]
    figures = [[4000, 2500, 900], [4200, 2400, 950], [3900, 2600, 1000], [4100, 2500, 800]]
    return {
        "Prévisions": [
            ["Semaine", *products],
            *([w, *row] for w, row in zip(weeks, figures, strict=True)),
        ],
        "Prévisions v1": [["Semaine", *products], *([week, 1, 1, 1] for week in weeks)],
        "Cadences": [
            ["Cadences en pièces par équipe"],
            ["Ligne", "YAOURT NATURE", "YAOURT FRAISE", "CREME DESSERT"],
            ["Conditionneuse A", 1600, 1400, None],
            ["Conditionneuse B", None, 1200, 800],
        ],
        "Heures": [
            ["Ligne", *weeks],
            ["Conditionneuse A", 35, 35, 28, 35],
            ["Conditionneuse B", 35, 35, 35, 35],
        ],
        "Coût horaire": [
            ["Ligne", "Coût (€/h)"],
            ["Conditionneuse A", 100],
            ["Conditionneuse B", 60],
        ],
        "Inventaire": [
            ["Article", "Quantité"],
            ["Yaourt nature", 700],
            ["Crème desert", 120],
            ["Opercule alu", 90000],
        ],
    }
