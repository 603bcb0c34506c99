"""Calibration: the confidence that a procedure claims, against how often it is right."""
