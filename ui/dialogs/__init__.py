"""The dialogs of the toolbar, and the tables inside them."""
