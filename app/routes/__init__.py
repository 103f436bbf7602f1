"""The routes. Each reads a request, calls one operation and shapes the reply."""
