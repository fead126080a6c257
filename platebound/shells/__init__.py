"""The front end for shells: their files, results, certificates and picture."""
