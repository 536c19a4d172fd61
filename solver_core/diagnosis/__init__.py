"""Why a plan breaks a limit, and what would mend that. Facts only: `reporting` words them."""
