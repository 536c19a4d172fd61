"""What a plan does under demand, and the audit that proves it for all demand in the set."""
