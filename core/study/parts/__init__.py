"""What can a study say? A file for each of its sections, with each parameter declared once."""
