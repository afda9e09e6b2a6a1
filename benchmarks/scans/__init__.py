"""The ways in which a page reaches a library. The tests make their files with these too."""
