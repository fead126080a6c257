"""The programs. No bound rests on them."""
