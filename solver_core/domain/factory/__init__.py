"""The rules of a factory beyond one stage: components, cover, and changeovers."""
