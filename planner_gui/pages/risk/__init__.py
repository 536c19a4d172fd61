"""The Risk page: what does safety cost?"""
