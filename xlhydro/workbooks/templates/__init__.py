"""One module or subpackage for each template, holding it as `TEMPLATE`."""

import importlib
import pkgutil
from dataclasses import replace
from typing import TYPE_CHECKING

from xlhydro.problems import UserError
from xlhydro.spelling import nearest

if TYPE_CHECKING:
    from xlhydro.workbooks.kit import Template


def template_names() -> list[str]:
    modules = pkgutil.iter_modules(__path__)
    return sorted(module.name.replace("_", "-") for module in modules if not module.name.startswith("_"))


def find_template(name: str) -> "Template":
    names = template_names()
    wanted = name.strip().lower().replace("_", "-").replace(" ", "-")
    if wanted not in names:
        near = nearest(wanted, names)
        hint = f"did you mean {' or '.join(near)}?" if near else "`xlhydro new` lists them"
        raise UserError(f"there is no template called {name!r}; {hint}")
    return replace(importlib.import_module(f"{__name__}.{wanted.replace('-', '_')}").TEMPLATE, name=wanted)
