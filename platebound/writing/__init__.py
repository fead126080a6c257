"""From values to pictures, pages and files."""
