"""Linear programs over a part's atoms. Floating point proposes, and whole numbers decide."""
