"""Fronts of the control suite by CasADi, with the hints of each problem."""
