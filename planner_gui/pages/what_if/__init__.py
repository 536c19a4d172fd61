"""The What-if page: what if something changes?"""
