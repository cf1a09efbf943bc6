"""What is doubtful in the data or the feed, as warnings and notes."""
