"""What a night leaves for people to read: text, Markdown, figures and one HTML page."""
