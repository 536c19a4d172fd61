"""Single lots as the shop floor and the buyer read them: rules, times and lists."""
