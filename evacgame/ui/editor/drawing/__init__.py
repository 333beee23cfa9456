"""Drawing the editor's plan."""
