"""What a solve found, as plain values, words and a certificate."""
