"""Reference tables: any quantity over a grid, with every digit certain."""
