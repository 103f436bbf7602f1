"""What all routes share: access, bodies, errors, HEAD, proxies, OpenAPI and measurements."""
