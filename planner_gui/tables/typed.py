"""What is typed into a cell: as a file's cell is read, but with sums and bare percentages."""

import ast
import math
import operator
import re
from collections.abc import Callable

from PySide6.QtCore import QLocale

from solver_core.files.layout.cells import parse_cell
from solver_core.tables.editable import Cell
from solver_core.tables.fields import Field

LONGEST_FORMULA = 250
_OPERAND = Field("Number", "A number in a formula.")
_SIGNS = str.maketrans("×·÷−", "**/-")
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
}


def parse_typed(text: str, field: Field) -> Cell:
    """A formula that cannot be worked out stays text, like any other wrong entry."""
    decimal, text = QLocale().decimalPoint(), text.strip()
    if text.startswith("=") and field.kind not in ("name", "choice"):
        try:
            return _worked_out(text[1:], decimal)
        except (ArithmeticError, SyntaxError, ValueError):
            return text
    cell = parse_cell(text, field, decimal)
    if _is_bare_percentage(text, field) and isinstance(cell, float) and abs(cell) >= 1:
        return _rounded(cell / 100)
    return cell


def doubt_about(text: str, field: Field) -> str:
    """Says how a percentage without its sign was read, if the other reading is valid too."""
    number = parse_cell(text, field, QLocale().decimalPoint())
    if not (_is_bare_percentage(text, field) and isinstance(number, float)):
        return ""
    if not 0 < number <= field.maximum:
        return ""
    small, large = (f"{QLocale().toString(one, 'g', 12)}%" for one in (number, 100 * number))
    read, other = (small, large) if number >= 1 else (large, small)
    return f"{text.strip()} was read as {read}. For {other}, type the % sign."


def _is_bare_percentage(text: str, field: Field) -> bool:
    return field.kind == "fraction" and not re.search("[%％=]", text)


def _worked_out(formula: str, decimal: str) -> float:
    """Only numbers, + − * / and brackets: nothing that was typed is ever run."""

    def number(found: re.Match[str]) -> str:
        cell = parse_cell(found[0], _OPERAND, decimal)
        if not isinstance(cell, float):
            raise ValueError(found[0])
        return repr(cell)

    if len(formula) > LONGEST_FORMULA:
        raise ValueError(formula)
    plain = re.sub(r"[^-+*/()\s][^-+*/()]*", number, formula.translate(_SIGNS))
    value = _value(ast.parse(plain.strip(), mode="eval").body)
    if not math.isfinite(value):
        raise ValueError(formula)
    return _rounded(value)


def _value(node: ast.expr) -> float:
    match node:
        case ast.Constant(value=float(number)):
            return number
        case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](_value(operand))
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](_value(left), _value(right))
    raise ValueError(ast.dump(node))


def _rounded(value: float) -> float:
    """To a spreadsheet's 15 digits, so that 280 × 1.1 is 308."""
    return float(f"{value:.15g}") + 0.0
