"""Every sentence and summary table, for the window, the terminal, the PDF and Excel."""
