"""Data sets: their record, simulation, preparation and wavelet transform."""
