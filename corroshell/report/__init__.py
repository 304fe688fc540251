"""Pictures of a result. Matplotlib is imported only when one is drawn."""
