-- What a book's survey learned of its captions, and how many pages the book had then.
ALTER TABLE books ADD COLUMN caption_style TEXT NOT NULL DEFAULT '[[], [], []]';
ALTER TABLE books ADD COLUMN surveyed_pages INTEGER NOT NULL DEFAULT 0;
