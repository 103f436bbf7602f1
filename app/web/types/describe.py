"""Prints the OpenAPI document, from which the page's types are generated."""

import json
import tempfile
from pathlib import Path

from app.application import create_application
from app.service import Service
from app.settings import Settings

with tempfile.TemporaryDirectory() as folder:
    print(json.dumps(create_application(Service(Settings(data_dir=Path(folder)))).openapi()))
