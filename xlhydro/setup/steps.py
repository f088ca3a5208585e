"""Installing, checking and uninstalling, in an order that leaves the earlier install working if a step fails."""

import contextlib
import io
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from xlhydro import __version__
from xlhydro.problems import UserError
from xlhydro.setup import findings, programs
from xlhydro.setup.environment import Environment, has_pip, is_suitable
from xlhydro.setup.places import Places, Record

_SOURCE = ("pyproject.toml", "README.md", "LICENSE", "xlhydro", "install", "templates")
_LITTER = shutil.ignore_patterns(".*", "~$*", "__pycache__")


def main(source: Path, action: str, uv: str = "") -> int:
    """Takes the words of start.sh and start.cmd. Gives 0 if done, 1 if something needs putting right, else 2."""
    if action in ("is-suitable", "has-pip"):
        return 0 if (is_suitable() if action == "is-suitable" else has_pip()) else 1
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace", line_buffering=True)
    places = Places()
    try:
        if sys.platform != "win32" and os.geteuid() == 0 and os.environ.get("SUDO_USER", "root") != "root":
            raise UserError("xlhydro is installed for one user; run this as yourself, without sudo")
        if action == "install":
            return install(source, places, uv or None)
        return {"doctor": doctor, "uninstall": uninstall}[action](places)
    except (UserError, OSError) as problem:
        print(f"\nStopped: {problem}")
        return 2
    except KeyboardInterrupt:
        print("\nStopped. Run it again to finish.")
        return 130


def install(source: Path, places: Places, uv: str | None = None) -> int:
    print(f"Installing xlhydro {__version__} in {places.home}\n")
    if missing := [name for name in _SOURCE if not (source / name).exists()]:
        raise UserError(f"{source} lacks {missing[0]}; download xlhydro again and extract all of it")
    _step(1, "Looking for Excel and LibreOffice Calc")
    hosts, problems = _ready_hosts()
    with _alone(places):
        record = Record.load(places.record)
        new = _prepare(source, places, record, uv)
        _step(4, "Adding the formulas")
        for host in hosts:
            try:
                new.connect(host)
            except UserError as problem:
                problems.append(str(problem))
            else:
                record.hosts[host] = record.environment = new.number
                record.save(places.record)
                print(f"  {programs.NAMES[host]}: done")
        if record.environment != new.number:
            _remove_unused(places, record, keep=new.number)
            raise UserError(" ".join(problems))
        _step(5, "Putting the templates in Documents")
        try:
            # In a repair it is the kept copy that is running.
            if source.resolve() != places.installer.resolve():
                _copy_source(places.next_installer, places.installer)
            self_test = _hand_out(new, record)
        finally:
            record.save(places.record)
        _remove_unused(places, record, keep=new.number)
    _step(6, "Checking")
    faults = new.doctor()
    for trouble in problems:
        print(f"\nNot done: {trouble}")
    ready = " or ".join(programs.NAMES[host] for host in hosts if record.hosts.get(host) == new.number)
    outcome = "is installed, but put right what stands above first" if faults or problems else "is installed"
    print(f"\nxlhydro {__version__} {outcome}. What to do next:")
    print(f"  1. Start {ready} afresh and open {self_test}. It should say PASS.")
    print("  2. Open a template from the same folder, and save it under your own name.")
    print("If the formulas ever fail, double-click Check xlhydro there. You can delete the folder that you downloaded.")
    return 1 if faults or problems else 0


def doctor(places: Places) -> int:
    """Hands over to `xlhydro doctor`, if the installation is sound enough to run that."""
    number = Record.load(places.record).environment
    if not number:
        raise UserError("xlhydro is not installed for this user; double-click Install, in the folder you downloaded")
    environment = Environment(places, number)
    if environment.version not in (None, __version__):
        detail = f"version {environment.version} is installed, and this check belongs to version {__version__}"
        print(findings.fault("xlhydro", detail, "double-click Install, in the folder you downloaded"))
        return 1
    print("Checking xlhydro. This can take a minute.\n")
    if fault := environment.fault():
        print(findings.fault("Python", fault, findings.REPAIR))
        return 1
    return environment.doctor()


def uninstall(places: Places) -> int:
    if not places.home.is_dir():
        print("xlhydro is not installed for this user.")
        return 0
    question = "Remove xlhydro? Your workbooks and the templates that you changed will stay."
    if _answer(f"{question} Type y or n, then press Enter: ") not in (None, "y", "yes"):
        raise UserError("nothing was removed")
    with _alone(places):
        record = Record.load(places.record)
        # After a first install that failed early, a program's formulas can only have come from elsewhere.
        hosts = [host for host in programs.NAMES if host in record.hosts or places.environments()]
        # An Excel that has been uninstalled leaves the add-in behind.
        hosts = [host for host in hosts if host in programs.present() or (host, places.system) == ("excel", "windows")]
        for host in hosts:
            _wait_until_closed(host)
        for host in hosts:
            print(programs.installer(host).uninstall())
        for path in record.remove_files():
            print(f"Kept {path}, which has been changed or is in use.")
        folders = [*map(places.environment, places.environments()), places.next_installer, places.installer]
        # Windows cannot delete the Python that is running; start.cmd does that afterwards.
        folders += places.downloads if places.system != "windows" else ()
        left = [folder for folder in folders if not _remove(folder)]
        places.record.unlink(missing_ok=True)
        places.log.unlink(missing_ok=True)
    with contextlib.suppress(OSError):
        places.lock.unlink()
        places.home.rmdir()
    for folder in left:
        print(f"Part of {folder} is in use. Restart the computer, then delete that folder.")
    print("xlhydro has been removed.")
    return 0


def _step(number: int, doing: str) -> None:
    print(f"Step {number} of 6: {doing}", flush=True)


def _answer(prompt: str) -> str | None:
    """In lower case; None if nobody is there to answer."""
    if not (sys.stdin and sys.stdin.isatty()):
        return None
    try:
        return input(prompt).strip().lower()
    except EOFError:
        return "n"


def _ready_hosts() -> tuple[list[str], list[str]]:
    """The programs that can take the formulas now, and why the others cannot: found out before the long download."""
    ready, problems = [], []
    for host in programs.present():
        print(f"  Found {programs.NAMES[host]}")
        try:
            programs.installer(host).check_ready()
            _wait_until_closed(host)
        except UserError as problem:
            problems.append(str(problem))
        else:
            ready.append(host)
    if not ready:
        raise UserError(" ".join(problems) or f"{programs.NONE_FOUND}; {programs.GET_CALC}")
    return ready, problems


def _wait_until_closed(host: str) -> None:
    request = f"{programs.NAMES[host]} is open; {programs.CLOSE}"
    while programs.installer(host).is_open():
        if _answer(f"  {request}, then press Enter. (To give up, type n first.) ") in (None, "n", "no"):
            raise UserError(f"{request} and try again.")


def _prepare(source: Path, places: Places, record: Record, uv: str | None) -> Environment:
    """A new environment beside the old, proved by a calculation; or no trace of one."""
    new = Environment(places, max([record.environment, *places.numbers_taken()]) + 1)
    places.log.unlink(missing_ok=True)
    try:
        _step(2, "Downloading and installing the libraries (about 100 MB; this can take some minutes)")
        _copy_source(source, places.next_installer)
        new.build(places.next_installer, uv)
        _step(3, "Trying a calculation")
        if fault := new.fault():
            raise UserError(f"the new copy does not work: {fault}")
    except BaseException:
        _remove(new.folder)
        _remove(places.next_installer)
        print("\nThe earlier install was left as it was." if record.environment else "\nNothing was installed.")
        raise
    return new


def _copy_source(source: Path, copy: Path) -> None:
    """By content alone: a read-only mark or a download block on the original must not come along."""
    _remove(copy)
    for name in _SOURCE:
        for path in (source / name, *(source / name).rglob("*")):
            inside = path.relative_to(source)
            if path.is_file() and not _LITTER(source, list(inside.parts)):
                (copy / inside).parent.mkdir(parents=True, exist_ok=True)
                (copy / inside).write_bytes(path.read_bytes())


def _hand_out(environment: Environment, record: Record) -> Path:
    """Put the templates, the launchers and the command in place, and give the self-test's path."""
    places = environment.places
    templates = {path.name: path.read_bytes() for path in sorted((places.installer / "templates").glob("*.xlsx"))}
    scripts = environment.launchers()

    def put_in(folder: Path) -> dict[str, Path]:
        files = templates | scripts
        return {name: record.put_beside(folder / name, content, name in scripts) for name, content in files.items()}

    folder = environment.documents() / "xlhydro"
    try:
        written = put_in(folder)
    except OSError as error:  # Windows' ransomware protection, for one, keeps unknown programs out of Documents.
        print(f"  Could not write in {folder} ({error.strerror}).")
        folder = places.user / "xlhydro"
        written = put_in(folder)
    print(f"  They are in {folder}")
    for name, path in written.items():
        if path.name != name:
            print(f"  Your own {name} was kept; the fresh one is {path.name}")
    in_place = list(written.values())
    if places.system != "windows":
        in_place.append(places.command)
        with contextlib.suppress(OSError):  # The spreadsheets work without it.
            if not record.put(places.command, environment.command(), executable=True):
                print(f"  {places.command} is another copy's, and was left alone")
    record.remove_files(but=in_place)
    return written.get("self-test.xlsx", folder / "self-test.xlsx")


def _remove_unused(places: Places, record: Record, keep: int) -> None:
    """A program that could not be switched still runs on its old environment, or just possibly on the newest."""
    for number in set(places.environments()) - {keep, record.environment, *record.hosts.values()}:
        _remove(places.environment(number))
    _remove(places.next_installer)


def _remove(folder: Path) -> bool:
    shutil.rmtree(folder, ignore_errors=True)
    return not folder.exists()


@contextlib.contextmanager
def _alone(places: Places) -> Iterator[None]:
    """A second double-click must not clear away what the first is building. The lock ends with the process."""
    places.home.mkdir(parents=True, exist_ok=True)
    with places.lock.open("ab") as lock:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise UserError("the installer is already running in another window; let it finish") from None
        yield
