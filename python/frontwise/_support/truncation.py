"""The methods of `pareto.truncate`, which algorithms take as a setting too."""

# The first is the default.
METHODS = ("cce", "crowding", "iterated-crowding", "entropy", "harmonic")
