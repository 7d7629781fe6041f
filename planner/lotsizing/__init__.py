"""The mathematics: a folder for each model. No database, calendar or file."""
