"""Proofs that no plan can cost less, or that none can hold."""
