"""The mixed-integer models, and the only code that talks to SCIP."""
