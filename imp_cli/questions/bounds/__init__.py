"""Sum-of-squares bounds: floating point proposes, and exact arithmetic proves."""
