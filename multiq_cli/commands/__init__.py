"""The command line: read the options, call one study, hand over to one output."""
