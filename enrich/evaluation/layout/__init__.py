"""Layout methods measured on labelled pages."""
