"""From what users pass to checked, packed bars."""
