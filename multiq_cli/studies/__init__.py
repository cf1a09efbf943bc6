"""One file for each command. Its one public function is the Python API, and what the command calls."""
