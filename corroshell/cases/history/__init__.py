"""What a member goes through before it is loaded to collapse: welding, standing load, corrosion and repair."""
