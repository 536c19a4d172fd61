"""The field declarations in words, for the template's help and the docs."""

from solver_core.tables import fields
from solver_core.tables.fields import Field, Sheet


def described_fields(sheet: Sheet) -> list[tuple[str, Field]]:
    """What a user fills in on a sheet, each with its title."""
    listed = fields.SETTING_FIELDS if sheet is fields.SETTINGS else sheet.fields
    periods = [("each period", sheet.period_field)] if sheet.period_field else []
    return [(field.label, field) for field in listed] + periods


def meaning(field: Field) -> str:
    subject = "A number is for a " * field.unlimited
    return field.help + (f" {subject}{field.models[0]} only." if len(field.models) == 1 else "")


def blank_meaning(field: Field) -> str:
    if field.required and (field.required == fields.BOTH or field.default is None):
        return "must be filled in"
    default = f"{field.default:g}" if isinstance(field.default, float) else field.default
    needed = "".join(f"; a {model} needs it filled in" for model in field.required)
    return f"{field.blank or default}{needed}"


def allowed_values(field: Field) -> str:
    if field.kind == "name":
        return "a name"
    if field.kind == "choice":
        return f"{', '.join(field.choices[:-1])} or {field.choices[-1]}"
    if field.kind == "fraction":
        return f"0 to {field.maximum:g}, or 0% to {field.maximum:.0%}"
    number = "a whole number" if field.kind == "count" else "a number"
    if field.minimum < 0:
        return number
    allowed = f"{number} above 0" if field.positive else f"{number}, {field.minimum:g} or more"
    return allowed + f", or {fields.UNLIMITED}" * field.unlimited
