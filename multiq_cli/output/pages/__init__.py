"""What each command tells people, as blocks that the terminal, Markdown and HTML render."""
