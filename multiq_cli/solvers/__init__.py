"""The commands that compute an antenna from its shape or its operators. Nothing else imports them."""
