"""The Start page: how do I begin?"""
