"""Piled wharves and sheet-pile walls, by PHRI Technical Note 501 (1984). In N, mm and MPa."""
