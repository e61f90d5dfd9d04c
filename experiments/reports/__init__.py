"""Results as rows of text, charts and pages."""
