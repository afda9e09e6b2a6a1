"""Books in, links out. The supported interface is the `enrich` command."""
