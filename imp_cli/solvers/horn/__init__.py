"""Horn and dual Horn rules: two-valued parts closed under min or max."""
