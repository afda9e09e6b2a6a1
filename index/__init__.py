"""Images to vectors to ranks."""
