"""The forecaster that needs no settings."""
