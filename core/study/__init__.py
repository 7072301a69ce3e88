"""What the user describes: frozen models, and the study file."""
