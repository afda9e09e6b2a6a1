"""Machines that lack a part of Tesseract."""

from enrich.text import libtesseract, tesseract


def hide_library(monkeypatch):
    monkeypatch.setattr(libtesseract, "_library", lambda: None)
    libtesseract._idle_engines.cache_clear()


def hide_tesseract(monkeypatch):
    hide_library(monkeypatch)
    monkeypatch.setattr(tesseract, "PROGRAM", "no-such-program")


def forbid_tesseract(monkeypatch):
    """Any use of it fails the test."""
    monkeypatch.delattr(tesseract, "borrow_engine")
