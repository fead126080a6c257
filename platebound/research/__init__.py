"""Many plates at once, and the front ends of the papers."""
