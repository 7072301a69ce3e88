"""Declaring a live pool's adjustment."""
