"""Start-up, the main window and its menus: the one layer that knows every page."""
