"""What is said of a study's inputs? These pages need no run."""
