"""The results of `platebound validate`, for a terminal, a program and a browser."""
