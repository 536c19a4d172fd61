"""The dialogs that take in what really happened: sales, output, orders and counts."""
