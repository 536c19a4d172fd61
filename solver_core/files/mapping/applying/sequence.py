"""The order in which a workbook's sheets are imported, since each may rest on others."""

from solver_core.files.mapping.import_mapping import ImportMapping
from solver_core.tables import fields


def rank(mapping: ImportMapping) -> int:
    """Whatever comes first gives the products and machines their names, and their order."""
    target, whole = mapping.target, not mapping.value and not mapping.form.startswith("per ")
    steps = (
        target is fields.SETTINGS,
        target is fields.DEMAND and mapping.adds_names,
        target in fields.HOMES.values() and whole,
        target is fields.DEMAND,
        target is fields.MACHINES,
        target is fields.COSTS and whole,
        target is fields.COSTS and fields.RATE.label in mapping.columns,
        # A cost per hour needs the times.
        target is fields.COSTS and fields.SETUP_TIME.label in (mapping.value, *mapping.columns),
        target is not fields.HISTORY,
        mapping.value != fields.PAST_ACTUAL.label,
        True,
    )
    return steps.index(True)
