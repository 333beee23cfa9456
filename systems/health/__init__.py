"""The health phase: injury from crushing and falls, and doses of smoke and heat."""
