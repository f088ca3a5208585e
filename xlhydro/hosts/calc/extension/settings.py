"""What package.py wrote into this copy of the extension. Calc loads it once, so all workbooks share one worker."""

import json
from pathlib import Path

from .array_form import Function
from .wire import Worker

_SETTINGS = json.loads(Path(__file__).with_name("settings.json").read_text(encoding="utf-8"))
WORKER = Worker(_SETTINGS["worker"])
FUNCTIONS = {name: Function(*about) for name, about in _SETTINGS["functions"].items()}
TEMPLATE_FORMAT = _SETTINGS["template_format"]
