"""The Data page: what do we know?"""
