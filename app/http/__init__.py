"""What all routes share: access, bodies, errors, the OpenAPI document and measurements."""
