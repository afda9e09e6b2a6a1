"""The site: pages for readers and curators, and a JSON API."""
