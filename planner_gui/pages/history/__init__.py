"""The History page: what happened?"""
