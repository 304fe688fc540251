"""From the input of `corroshell assess` to its calculation sheet. Nothing here imports the solver."""
