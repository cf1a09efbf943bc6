"""Results to text and figures, one format a file. Nothing here prints."""
