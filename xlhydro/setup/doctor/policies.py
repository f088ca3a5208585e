"""The settings and policies in Windows' registry that keep Excel from running the add-in: Office's and Defender's."""

import itertools
import ntpath
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple, TypeAlias

from xlhydro.setup.findings import Finding, fault, fine, warning

# The values, by lower-case name, of a key under HKEY_CURRENT_USER; with _MACHINE first, HKEY_LOCAL_MACHINE.
Registry: TypeAlias = Callable[[str], Mapping[str, object]]
_MACHINE = "HKLM\\"
_OFFICE, _DEFENDER = "Excel's settings", "Microsoft Defender"

_OFFICE_VERSIONS = ("16.0", "15.0", "14.0")
_TRUST_CENTER = "in Excel, under File > Options > Trust Center > Trust Center Settings"
# The first that holds a value decides. Cloud Policy outranks Group Policy, and both the user's own setting.
_POLICIES = {
    r"Software\Policies\Microsoft\Cloud\Office": "Microsoft 365 Cloud Policy",
    r"Software\Policies\Microsoft\Office": "Office policy",
    rf"{_MACHINE}Software\Policies\Microsoft\Office": "Office policy",
}
_OWN = r"Software\Microsoft\Office"

_DEFENDER_POLICY = rf"{_MACHINE}Software\Policies\Microsoft\Windows Defender"
# The first that names a rule decides: Group Policy, Intune, then what was set on this PC.
_ROOTS = (_DEFENDER_POLICY, rf"{_DEFENDER_POLICY}\Policy Manager", rf"{_MACHINE}Software\Microsoft\Windows Defender")
_ASR = r"Windows Defender Exploit Guard\ASR"
_RULE_ID = r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"
_BLOCK, _WARN = "1", "6"
_CHILD_PROCESSES = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
_WIN32_CALLS = "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b"


class _Block(NamedTuple):
    key: str
    name: str
    effect: str
    page: str = ""  # where its box is in the Trust Center
    value: int = 1


_SECURITY = r"Excel\Security"
_BLOCKS = (
    _Block(_SECURITY, "disablealladdins", "all add-ins are disabled", "Add-ins"),
    _Block(_SECURITY, "requireaddinsig", "add-ins must be signed, and ours is not", "Add-ins"),
    _Block(rf"{_SECURITY}\Trusted Locations", "alllocationsdisabled", "trusted locations are off", "Trusted Locations"),
    _Block(r"Common\Security\Trusted Locations", "allow user locations", "XLSTART is not a trusted location", value=0),
    _Block(r"Common\Security", "requirealwaysonmacrosig", "start-up macros must be signed, and ours are not"),
    _Block("Common", "vbaoff", "VBA is turned off"),
)


def read_registry(key: str) -> Mapping[str, object]:
    values: dict[str, object] = {}
    if sys.platform == "win32":
        import winreg

        root = winreg.HKEY_LOCAL_MACHINE if key.startswith(_MACHINE) else winreg.HKEY_CURRENT_USER
        # No such key, no right to read it, or no more values.
        with suppress(OSError), winreg.OpenKey(root, key.removeprefix(_MACHINE)) as opened:
            for index in itertools.count():
                name, value, _ = winreg.EnumValue(opened, index)
                values[name.lower()] = value
    return values


def examine(addin: Path, python: Path, registry: Registry) -> Iterator[Finding]:
    for link, found in ((_OFFICE, _office(addin, registry)), (_DEFENDER, _defender(addin, python, registry))):
        yield from list(found) or [fine(link, "nothing was found that blocks the add-in")]


def _office(addin: Path, registry: Registry) -> Iterator[Finding]:
    # An older Office leaves its settings behind; the newest Excel that has been used is the one that counts.
    used = (each for each in _OFFICE_VERSIONS if registry(rf"{_OWN}\{each}\Excel\Options"))
    version = next(used, _OFFICE_VERSIONS[0])
    for block in _BLOCKS:
        keys = {root: rf"{root}\{version}\{block.key}" for root in (*_POLICIES, _OWN)}
        root = next((root for root, key in keys.items() if block.name in registry(key)), None)
        if root is None or registry(keys[root])[block.name] != block.value:
            continue
        if root == _OWN and block.page:
            yield fault(_OFFICE, block.effect, f"{_TRUST_CENTER} > {block.page}, clear that box")
        else:
            key = keys[root] if root.startswith(_MACHINE) else rf"HKCU\{keys[root]}"
            cause = f'the {_POLICIES.get(root, "Office setting")} "{block.name}" = {block.value}, under {key}'
            yield fault(_OFFICE, block.effect, _for_it(cause, f"allow {addin}, or exempt me from that setting"))
    disabled = registry(rf"{_OWN}\{version}\Excel\Resiliency\DisabledItems").values()
    if any(isinstance(item, bytes) and addin.name.encode("utf-16-le") in item.lower() for item in disabled):
        fix = "in Excel, under File > Options > Add-ins > Manage: Disabled Items > Go, enable it"
        yield fault(_OFFICE, "Excel disabled the add-in after a crash", fix)


def _defender(addin: Path, python: Path, registry: Registry) -> Iterator[Finding]:
    """Its attack surface reduction rules act on Excel alone, so no trial of ours meets them."""
    for rule, title, effect, file in (
        (_CHILD_PROCESSES, "Block all Office applications from creating child processes", "starting Python", python),
        (_WIN32_CALLS, "Block Win32 API calls from Office macros", "running the add-in", addin),
    ):
        mode = next(_modes(rule, registry), "")
        if mode not in (_BLOCK, _WARN) or any(_covers(each, file) for each in _exclusions(rule, registry)):
            continue
        # Each upgrade or repair makes a folder with the next number.
        lasting = re.sub(r"(?<=[\\/]xlhydro-)\d+(?=[\\/])", "*", str(file))
        request = _for_it(f'the attack surface reduction rule "{title}" ({rule})', f"exclude {lasting} from that rule")
        if mode == _BLOCK:
            detail = f"a rule keeps Excel from {effect}, unless IT has made an exception that is hidden from this check"
            yield fault(_DEFENDER, detail, request)
        else:
            detail = f"a rule stops Excel {effect} until you allow it"
            fix = f"choose Unblock in Windows' notice and start Excel again; for good, {request}"
            yield warning(_DEFENDER, detail, fix)


def _modes(rule: str, registry: Registry) -> Iterator[str]:
    for root in _ROOTS:
        listed = _by_rule(registry(root).get("asrrules", ""))
        if (mode := registry(rf"{root}\{_ASR}\Rules").get(rule, listed.get(rule))) is not None:
            yield str(mode).strip()


def _exclusions(rule: str, registry: Registry) -> Iterator[str]:
    for root in _ROOTS:
        yield from registry(rf"{root}\{_ASR}\ASROnlyExclusions")
        for paths in (
            registry(root).get("asronlyexclusions", ""),
            _by_rule(registry(root).get("asronlyperruleexclusions", "")).get(rule, ""),
            registry(rf"{root}\{_ASR}\ASROnlyPerRuleExclusions").get(rule, ""),
        ):
            yield from re.split("[|>]", str(paths))


def _by_rule(text: object) -> dict[str, str]:
    """Intune writes all its rules in one value: ID=SETTING|ID=SETTING."""
    _, *pieces = re.split(rf"[|>]?({_RULE_ID})=", str(text).lower())
    return dict(zip(pieces[::2], pieces[1::2], strict=True))


def _covers(exclusion: str, file: Path) -> bool:
    """It may be a file or a folder, with wildcards and %VARIABLES%."""
    pattern = ntpath.normcase(ntpath.expandvars(exclusion.strip().upper())).rstrip("\\").replace("[", "[[]")
    return bool(pattern) and any(fnmatchcase(ntpath.normcase(path), pattern) for path in (file, *file.parents))


def _for_it(cause: str, request: str) -> str:
    """The fix where only an administrator can help: a message to pass on as it stands."""
    return (
        "installing again will not help. Use LibreOffice Calc, or send this to your IT department:\n"
        "I need xlhydro, an open-source Excel add-in for hydraulic calculations. It is an unsigned VBA add-in that "
        f"loads the xlwings DLL and starts Python on this PC. It is blocked by {cause}. Please {request}"
    )
