"""Tools that every part may use: checks of arguments, files, limits, warnings and tables."""
