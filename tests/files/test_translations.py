"""Workbooks whose sheets and headings are in Portuguese, Spanish, French or Italian."""

import pytest

from solver_core.files.parsing import translations
from solver_core.files.parsing.headings import field_vocabulary
from solver_core.files.read import read_tables
from solver_core.tables import fields
from tests.sheets import DEMAND, PLANT, PRODUCTS, errors, headed, with_column, write_book

SHEETS = ("Settings", "Products", "Machines", "Costs", "Demand")
LANGUAGES = [
    "Parâmetros: Parâmetro, Valor|PRODUTOS: Produto, Estoque Inicial, Estoque de segurança, "
    "Custo de estocagem (R$)|Maquinas: MAQUINA, Horas disponíveis, Eficiência|"
    "Custos: Cód. Produto, Máquina, Produção por hora, Custo do setup|Previsão de vendas: Produto",
    "Ajustes: Parámetro, Valor|Productos: Artículo, Inventario inicial, Stock de seguridad, "
    "Coste de almacenaje|Líneas: Línea, Capacidad (horas), Rendimiento|"
    "Costes: Artículo, Línea, Velocidad (uds/h), Coste de cambio|Pronóstico: Artículo",
    "Paramètres: Paramètre, Valeur|Produits: Référence, Stock d'ouverture, Stock de sécurité, "
    "Coût de stockage|Lignes: Ligne, Capacité en heures, TRS|"
    "Gammes: Référence, Ligne, Cadence (pièces/h), Cout de lancement|Prévisions: Référence",
    "Impostazioni: Parametro, Valore|Articoli: Codice, Giacenza iniziale, Scorta di sicurezza, "
    "Costo di giacenza|Macchine: Macchina, Ore disponibili, Efficienza|"
    "Costi: Codice, Macchina, Cadenza (pz/ora), Costo di attrezzaggio|Domanda: Codice",
]


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_translated_workbook_is_the_same_plant(tmp_path, clean, language):
    sheets = {"By period": PLANT["By period"]}
    for own, text in zip(SHEETS, language.split("|"), strict=True):
        name, headings = text.split(": ")
        first = headings.split(", ")
        sheets[name] = headed(PLANT[own], *first, *PLANT[own][0][len(first) :])
    imported = read_tables(write_book(tmp_path / "plant.xlsx", sheets))
    assert (imported.problems, imported.tables) == ((), clean)


def test_a_translation_gives_way_to_an_english_heading_and_a_code_to_the_product(read, clean):
    both = with_column(headed(PRODUCTS, "SKU", *PRODUCTS[0][1:]), "Produto", "a", "b", "c")
    assert read(Products=both).tables == clean
    coded = with_column(headed(PRODUCTS, "Produto", *PRODUCTS[0][1:]), "Código", "a", "b", "c")
    imported = read(Products=coded, Demand=[*DEMAND, ["Total geral", 1265, 2420.5, 37]])
    assert (errors(imported), imported.tables) == ([], clean)


def test_every_sheet_and_every_everyday_column_has_translations():
    columns = {one.label for sheet in fields.SHEETS for one in sheet.fields}
    rare = {label for label in columns if label.startswith("Overtime ")}
    assert columns - rare <= set(translations.HEADINGS)
    assert set(fields.SHEET_BY_NAME) <= set(translations.SHEET_NAMES)


@pytest.mark.parametrize("sheet", fields.SHEETS, ids=lambda sheet: sheet.name)
def test_no_translation_is_taken_by_another_column_of_its_sheet(sheet):
    vocabulary = field_vocabulary(sheet.fields)
    for field in sheet.fields:
        for heading in translations.HEADINGS.get(field.label, ()):
            assert vocabulary.find(heading)[0] == field.label, heading
