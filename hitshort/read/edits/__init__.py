"""The files that name edges: SHORTCUTS and --given, --candidates, and --relevance."""
