"""The Plan page: what do we make, and what can it cost?"""
