"""Tables of numbers: reading users' files, and writing CSV and data frames."""
