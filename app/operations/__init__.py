"""What the API does, free of HTTP and of SQL."""
