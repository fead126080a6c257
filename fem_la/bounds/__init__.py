"""The two cone programs. Nothing here is trusted: what comes out goes to the checker."""
