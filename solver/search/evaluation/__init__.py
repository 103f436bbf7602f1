"""What a generated schedule is worth: its measures, and by how much it breaks the rules."""
