"""A run in; JSON, a spreadsheet, a report or a saved analysis out. Private."""
