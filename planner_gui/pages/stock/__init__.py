"""The Stock page: will we run out or overflow?"""
