"""ABAQUS input decks. Whatever would change the result is either carried out or refused."""
