"""Headings and sheet names in Portuguese, Spanish, French and Italian, one language to a line.

Accents and the small words between nouns (de, do, di, par) may be left out or added. Of two columns
that could name the product or the machine, the one that stands earlier here wins.
"""


def _phrases(*languages: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(one for phrases in languages for one in phrases.split(", ")))


# fmt: off
SOLD = _phrases(
    "vendas, venda, vendido, realizado, real, demanda real, vendas realizadas, vendas reais",
    "ventas, venta, ventas reales, venta real",
    "ventes, vente, vendu, réalisé, réel, demande réelle, ventes réelles",
    "vendite, venduto, consuntivo, effettivo, domanda effettiva")
STOCK = _phrases(
    "estoque, estoques, saldo, saldo em estoque, estoque atual, estoque disponível",
    "inventario, existencias, existencia, inventario actual, stock actual",
    "stock, stocks, stock actuel, stock disponible, inventaire",
    "giacenza, giacenze, scorta, scorte, giacenza attuale, magazzino")
QUANTITY = _phrases(
    "quantidade, qtd, qtde, quant",
    "cantidad, cant",
    "quantité, qté",
    "quantità, qtà")
_FORECAST = _phrases(
    "previsão, previsto, previsão de vendas, previsão de demanda, demanda prevista",
    "pronóstico, previsión, previsión de ventas, pronóstico de ventas, pronóstico de demanda",
    "prévisions, prévu, prévision des ventes, prévisions de ventes",
    "previsione, previsioni, previsione di vendita, previsioni di vendita")
_DEMAND = _phrases("demanda, procura", "demande, besoins", "domanda, fabbisogno")
_OPENING = _phrases(
    "estoque inicial, saldo inicial, stock inicial",
    "inventario inicial, existencias iniciales",
    "stock initial, stock de départ, stock d'ouverture",
    "giacenza iniziale, scorta iniziale, stock iniziale")
_UNCERTAINTY = _phrases("incerteza", "incertidumbre", "incertitude", "incertezza")
_LOW = _phrases("demanda mínima", "demande minimale, demande basse", "domanda minima")
_HIGH = _phrases("demanda máxima", "demande maximale, demande haute", "domanda massima")

# By the label of a field, in whichever table it stands.
HEADINGS = {
    "Product": _phrases(
        "produto, producto, produit, prodotto, artigo, artículo, articolo",
        "código do produto, cód produto, código de producto, code produit, code article",
        "codice prodotto, codice articolo, referência, référence, réf, código, cód, codice",
        "produtos, productos, produits, prodotti"),
    "Machine": _phrases(
        "máquina, macchina, linha, línea, ligne, recurso, risorsa, equipamento, équipement",
        "impianto, centro de trabalho, centro de trabajo, poste de charge, centro di lavoro",
        "máquinas, macchine"),
    "Initial stock": (*_OPENING, *(one for one in STOCK if not one.startswith("stock"))),
    "Opening stock": _OPENING,
    "Closing stock": (*STOCK, *_phrases(
        "estoque final, saldo final", "inventario final, existencias finales",
        "stock final, stock de clôture", "giacenza finale, scorta finale")),
    "Min stock": _phrases(
        "estoque mínimo, estoque mín, estoque de segurança",
        "stock mínimo, inventario mínimo, stock de seguridad, inventario de seguridad",
        "stock mini, stock de sécurité",
        "scorta minima, scorta di sicurezza, giacenza minima"),
    "Max stock": _phrases(
        "estoque máximo, estoque máx", "stock máximo, inventario máximo", "stock maxi",
        "scorta massima, giacenza massima"),
    "Holding cost": _phrases(
        "custo de estoque, custo de estocagem, custo de armazenagem, custo de armazenamento, "
        "custo de manutenção de estoque",
        "costo de almacenamiento, coste de almacenamiento, costo de almacenaje, "
        "coste de almacenaje, costo de inventario, coste de inventario, coste de posesión",
        "coût de stockage, coût de possession",
        "costo di giacenza, costo di magazzino, costo di mantenimento, costo di stoccaggio"),
    "Backlog cost": _phrases(
        "custo de atraso, custo de falta", "costo de retraso, coste de retraso, costo de faltante",
        "coût de retard, coût de rupture", "costo di ritardo"),
    "Lost sale cost": _phrases(
        "custo de venda perdida", "costo de venta perdida, coste de venta perdida",
        "coût de vente perdue", "costo di vendita persa, costo di mancata vendita"),
    "Uncertainty": _UNCERTAINTY,
    "Forecast error": _phrases(
        "erro de previsão", "error de pronóstico, error de previsión", "erreur de prévision",
        "errore di previsione"),
    "Lead time": _phrases(
        "prazo de entrega, tempo de ressuprimento", "plazo de entrega, tiempo de entrega",
        "délai, délai d'obtention, délai de livraison", "tempo di consegna"),
    "Lot multiple": _phrases(
        "lote múltiplo, múltiplo", "multiple de lot", "lotto multiplo"),
    "Min cover": _phrases(
        "cobertura mínima", "couverture minimale, couverture mini", "copertura minima"),
    "Max cover": _phrases(
        "cobertura máxima", "couverture maximale, couverture maxi", "copertura massima"),
    "Family": _phrases("família", "famille", "famiglia"),
    "Unit": _phrases(
        "unidade, unidade de medida, um", "unidad, unidad de medida", "unité, unité de mesure",
        "unità, unità di misura"),
    "Capacity": _phrases(
        "capacidade, capacidade disponível, horas disponíveis, horas normais, tempo disponível",
        "capacidad, horas disponibles, tiempo disponible",
        "capacité, heures disponibles, temps disponible, temps d'ouverture",
        "capacità, ore disponibili, tempo disponibile"),
    "Overtime capacity": _phrases(
        "horas extras, hora extra, horas extra, horas extraordinárias",
        "heures supplémentaires, heures sup", "straordinario, straordinari, ore straordinarie"),
    "Productivity": _phrases(
        "eficiência, rendimento", "rendimiento", "efficacité, rendement, trs", "efficienza"),
    "Initial product": _phrases(
        "produto inicial, produto atual", "producto inicial, producto actual",
        "produit initial, produit en cours", "prodotto iniziale, prodotto attuale"),
    "Rate": _phrases(
        "taxa, taxa de produção, velocidade, cadência, produção, produtividade, vazão",
        "tasa, tasa de producción, velocidad, producción, productividad, ritmo",
        "cadence, cadences, vitesse, débit, taux de production",
        "velocità, cadenza, produzione, produttività, resa"),
    "Unit cost": _phrases(
        "custo unitário, custo de produção, custo variável, custo por unidade",
        "costo unitario, coste unitario, costo de producción, coste de producción, "
        "costo variable, coste variable",
        "coût unitaire, coût de production, coût de revient, coût variable",
        "costo di produzione, costo variabile"),
    "Setup cost": _phrases(
        "custo de setup, custo de preparação, custo de troca",
        "costo de preparación, coste de preparación, costo de cambio, coste de cambio, "
        "costo de setup, coste de setup",
        "coût de lancement, coût de changement, coût de réglage",
        "costo di attrezzaggio"),
    "Setup time": _phrases(
        "tempo de setup, tempo de preparação, tempo de troca",
        "tiempo de preparación, tiempo de cambio, tiempo de setup",
        "temps de réglage, temps de changement, temps de lancement, temps de préparation",
        "tempo di attrezzaggio, tempo di cambio"),
    "Overtime unit cost": _phrases(
        "custo unitário em hora extra", "costo unitario en horas extra",
        "coût unitaire en heures supplémentaires", "costo unitario in straordinario"),
    "Min lot": _phrases("lote mínimo, lote mín", "lot minimum, lot mini", "lotto minimo"),
    "Max lot": _phrases("lote máximo, lote máx", "lot maximum, lot maxi", "lotto massimo"),
    "Demand": (*_DEMAND, *QUANTITY),
    "Demand low": _LOW,
    "Demand high": _HIGH,
    "Forecast": _FORECAST,
    "Actual": (*SOLD, *_DEMAND),
    "Next demand": _phrases(
        "pedidos firmes, pedidos em carteira", "commandes fermes", "ordini confermati"),
    "Receipts": (*QUANTITY, *_phrases("recebimentos", "recepciones", "réceptions", "arrivi")),
    "Quantity": QUANTITY,
    "Period": _phrases(
        "período, mês, semana, data, dia", "fecha", "mois, semaine, jour",
        "mese, settimana, giorno"),
    "Due date": _phrases(
        "data de entrega, entrega, prazo, vencimento", "fecha de entrega, vencimiento",
        "date de livraison, livraison, échéance", "data di consegna, consegna, scadenza",
        "data, fecha"),
    "Component": _phrases("componente, insumo, matéria-prima", "composant"),
    "Scrap": _phrases("refugo, perda", "merma, desperdicio", "rebut", "scarto"),
    "From": _phrases("de, origem", "desde, origen", "origine", "da"),
    "To": _phrases("para, destino", "a, hasta", "vers", "destinazione"),
    "Time": _phrases("tempo", "tiempo", "temps, durée"),
    "Cost": _phrases("custo", "costo, coste", "coût"),
    "Scenario": _phrases("cenário", "escenario"),
    "Field": _phrases("campo", "champ"),
    "Setting": _phrases("parâmetro, configuração", "ajuste", "paramètre", "impostazione"),
    "Value": _phrases("valor", "valeur", "valore"),
    "Model": _phrases("modelo", "modèle", "modello"),
    "Whole units": _phrases(
        "unidades inteiras", "unidades enteras", "unités entières", "unità intere"),
    "Frozen periods": _phrases(
        "períodos congelados", "périodes gelées, périodes figées", "periodi congelati"),
    "Currency": _phrases("moeda", "moneda", "devise", "valuta"),
    "yes": _phrases("sim", "sí", "oui"),
    "no": _phrases("não", "non"),
    "start": _phrases("início", "début", "inizio"),
    "end": _phrases("fim", "fin", "fine"),
}
# A label that one table uses for a forecast and another for sales: an English synonym tells which.
BY_SYNONYM = {"forecast": _FORECAST, "sales": SOLD}

SHEET_NAMES = {
    "Settings": _phrases("parâmetros, configurações", "ajustes", "paramètres", "impostazioni"),
    "Products": _phrases(
        "produtos, itens", "productos, artículos", "produits", "prodotti, articoli"),
    "Machines": _phrases("máquinas, linhas, recursos", "líneas", "lignes", "macchine, linee"),
    "Costs": _phrases("custos, roteiros", "costos, costes, rutas", "coûts, gammes", "costi, cicli"),
    "Demand": (*_DEMAND, *_FORECAST),
    "Demand low": _LOW,
    "Demand high": _HIGH,
    "By period": _phrases("por período", "par période", "per periodo"),
    "History": _phrases("histórico", "historial", "historique", "storico"),
    "Receipts": _phrases("recebimentos", "recepciones", "réceptions", "arrivi"),
    "Components": _phrases(
        "componentes, estrutura, lista de materiais", "lista de materiales",
        "composants, nomenclature", "componenti, distinta base"),
    "Changeovers": _phrases(
        "trocas, matriz de setup", "cambios", "changements de série", "attrezzaggi, cambi"),
    "Forecast": _FORECAST,
    "Actual": SOLD,
    "Actuals": SOLD,
    "Scenarios": _phrases("cenários", "escenarios", "scenari"),
}
# fmt: on

# These are matched without accents.
SMALL_WORDS = frozenset(
    [
        "de",
        "do",
        "da",
        "dos",
        "das",
        "del",
        "des",
        "du",
        "d",
        "di",
        "della",
        "em",
        "en",
        "in",
        "por",
        "par",
        "per",
        "la",
        "le",
        "l",
    ]
)
TOTALS = (
    r"total (?:geral|general)|totais|totales|totaux|totale(?: generale| complessivo)?|sous total"
    r"|soma|suma|somme|somma|promedio|moyenne"
)
NOTES = r"fonte|fuente|obs|notas?|remarques?|p[aá]gina|emitido|atualizado|actualizado"
REMARKS = (
    r"descricao|descripcion|designation|libelle|descrizione|observac(?:ao|oes|ion|iones)|obs"
    r"|comentarios?|commentaires?|familia|famille|famiglia|grupo|groupe|gruppo|categori[ae]|cliente?"
    r"|unidade?|unite|unita|um"
)
