"""The mortality calibrator."""
