"""Puts the add-in in the user's own XLSTART folder, from which Excel loads it at every start."""

import contextlib
import os
import site
import sys
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from xlhydro.files import replace_file
from xlhydro.hosts.excel import ADDIN_FILE, PROPERTIES_PART
from xlhydro.problems import UserError

_SIGNATURE = b"<dc:creator>xlhydro</dc:creator>"


@dataclass(frozen=True)
class Machine:
    """The folders of a Windows PC that the installation depends on."""

    app_data: Path
    local_app_data: Path
    python: Path
    # The Python that a virtual environment was made from.
    base_python: Path
    # xlwings passes paths to Windows in the PC's own code page.
    code_page: str = "mbcs"

    @classmethod
    def current(cls) -> "Machine":
        if sys.platform != "win32":
            where = "Excel for Mac cannot run xlwings formulas" if sys.platform == "darwin" else "this is not Windows"
            raise UserError(
                f"The Excel add-in needs Excel for Windows, and {where}. "
                "The same formulas work in the free LibreOffice Calc: run `xlhydro install calc`."
            )
        return cls(
            app_data=Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming"),
            local_app_data=Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local"),
            python=_in_code_page(Path(sys.executable)),
            base_python=Path(sys.base_prefix),
        )

    @property
    def addin(self) -> Path:
        return self.app_data / "Microsoft" / "Excel" / "XLSTART" / ADDIN_FILE

    @property
    def has_store_excel(self) -> bool:
        return (self.local_app_data / "Packages" / "Microsoft.Office.Desktop_8wekyb3d8bbwe").is_dir()


def is_present() -> bool:
    """Whether this computer has an Excel that can run the add-in."""
    if sys.platform != "win32":
        return False
    import winreg

    try:
        winreg.OpenKey(winreg.HKEY_CLASSES_ROOT, r"Excel.Application\CLSID").Close()
    except OSError:
        return Machine.current().has_store_excel
    return True


def is_open(machine: Machine | None = None) -> bool:
    """Whether a running Excel holds the add-in. Python's own open() cannot tell that from a lack of rights."""
    if sys.platform != "win32":
        return False
    import ctypes
    from ctypes import wintypes

    kernel = ctypes.WinDLL("kernel32", use_last_error=True)
    kernel.CreateFileW.restype = wintypes.HANDLE
    write, shared, existing, sharing_violation = 0x40000000, 7, 3, 32
    path = str((machine or Machine.current()).addin)
    handle = wintypes.HANDLE(kernel.CreateFileW(path, write, shared, None, existing, 0, None))
    if handle.value == wintypes.HANDLE(-1).value:
        return ctypes.get_last_error() == sharing_violation
    kernel.CloseHandle(handle)
    return False


def is_foreign(path: Path) -> bool:
    """Whether this is a sound file that somebody else made. A damaged or unreadable one is taken to be ours."""
    try:
        with zipfile.ZipFile(path) as package:
            return PROPERTIES_PART not in package.namelist() or _SIGNATURE not in package.read(PROPERTIES_PART)
    except (FileNotFoundError, PermissionError, zipfile.BadZipFile):
        return False


def check_ready(machine: Machine | None = None) -> None:
    target = (machine or Machine.current()).addin
    # A file that cannot be read is reported by whatever next tries to write it.
    with contextlib.suppress(OSError):
        if is_foreign(target):
            raise UserError(f"{target} was not made by xlhydro. Move it elsewhere, then install again.")


def install(machine: Machine | None = None) -> str:
    machine = machine or Machine.current()
    from xlhydro.commands import menu
    from xlhydro.formulas import catalogue
    from xlhydro.hosts.excel.addin import addin_file
    from xlhydro.hosts.excel.generate import Settings, modules

    check_python(machine)
    check_ready(machine)
    xlwings_version = version("xlwings")
    settings = Settings(str(machine.python), str(_dll_folder(machine, xlwings_version)), xlwings_version)
    target = machine.addin
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        # Drafted beside XLSTART, because Excel opens every file in it.
        content = addin_file(modules(list(catalogue().values()), settings), menu.items())
        replace_file(target, content, draft_folder=target.parent.parent)
    except OSError as error:
        raise _cannot("write", machine, error) from error
    done = f"Installed the Excel add-in as {target}."
    next_step = "Restart Excel, then type =NORMAL_DEPTH(10, 0.014, 0.0004, 4, 2) in any workbook: it gives 1.225."
    return "\n".join([done, *(f"{cause}; {fix}." for cause, fix in warnings(machine)), next_step])


def uninstall(machine: Machine | None = None) -> str:
    if machine is None and sys.platform != "win32":
        return "The Excel add-in is not installed: it is for Windows only."
    machine = machine or Machine.current()
    target = machine.addin
    if not target.exists():
        return "The Excel add-in is not installed."
    try:
        if is_foreign(target):
            return f"The Excel add-in is not installed. {target} was not made by xlhydro and was left alone."
        target.unlink()
    except OSError as error:
        raise _cannot("remove", machine, error) from error
    return f"Removed the Excel add-in, {target}. Your workbooks were not touched."


def _cannot(action: str, machine: Machine, error: OSError) -> UserError:
    if is_open(machine):
        fix = "Close Excel and try again"
    elif isinstance(error, PermissionError):
        fix = "Delete that file in File Explorer, which may ask for an administrator, and try again"
    else:
        fix = "Put that right and try again"
    return UserError(f"Could not {action} {machine.addin}: {error.strerror or error}. {fix}; nothing was changed.")


def _fits(path: Path, code_page: str) -> bool:
    return str(path).encode(code_page, "replace").decode(code_page) == str(path)


def _in_code_page(python: Path) -> Path:
    """For a user name in another alphabet than the PC's, the short (8.3) form of the path, where the disk keeps one."""
    if sys.platform == "win32" and not _fits(python, "mbcs"):
        import ctypes

        short = ctypes.create_unicode_buffer(1024)
        if 0 < ctypes.windll.kernel32.GetShortPathNameW(str(python), short, len(short)) < len(short):
            return Path(short.value)
    return python


def check_python(machine: Machine) -> None:
    if "windowsapps" in str(machine.base_python).lower():
        raise UserError(
            "Python from the Microsoft Store hides the files it writes from Excel. "
            "Install Python from python.org, then install xlhydro with that."
        )
    path = str(machine.python)
    # xlwings reads "$(" in a command as the start of a setting.
    if "$(" in path or not _fits(machine.python, machine.code_page):
        raise UserError(
            f"Excel cannot start Python from {path}, because of a character in that path. "
            r"Install xlhydro in a plainly named folder, such as C:\xlhydro (docs/install.md says how)."
        )


def _dll_folder(machine: Machine, xlwings_version: str) -> Path:
    """Where pip put the DLLs: beside Python, one up in a virtual environment, or in the user's base for --user."""
    names = [f"xlwings{bits}-{xlwings_version}.dll" for bits in (32, 64)]
    for folder in (machine.python.parent, machine.python.parent.parent, Path(site.getuserbase())):
        if all((folder / name).is_file() for name in names):
            return folder
    raise UserError(
        f"{' and '.join(names)} should be beside {machine.python} or one folder up, and at least one is missing. "
        f"Run the installer again (or `pip install --force-reinstall xlwings=={xlwings_version}`), "
        "and check that no virus scanner removes them."
    )


def warnings(machine: Machine) -> Iterator[tuple[str, str]]:
    """What has kept xlwings from working on other PCs, each with its fix."""
    path = str(machine.python).lower()
    if "onedrive" in path or path.startswith("\\\\"):
        yield (
            "Python is in a OneDrive or network folder, where Excel may fail to start it",
            "if the formulas show #VALUE!, install xlhydro on a local disk",
        )
    if machine.has_store_excel:
        yield (
            "This PC has Excel from the Microsoft Store, which may not see the add-in or be able to start Python",
            "if the formulas fail, install Office from office.com instead",
        )
