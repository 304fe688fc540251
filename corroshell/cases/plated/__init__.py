"""Members made of flat plates: x runs along them, y across, and z up."""
