"""Water supply in buildings: pipe sizes, demand, storage and pumps."""
