"""The four tabs. They meet only through the document."""
