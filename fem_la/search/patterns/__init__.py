"""The load of the user's own yield lines: the best mechanism of rigid panels that hinges only on them."""
