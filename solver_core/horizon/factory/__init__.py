"""What a closed period hands on in a factory: lots in transit, machine state, and overhangs."""
