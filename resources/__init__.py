"""Example plants and the icon, installed as `lotwise_resources`."""
