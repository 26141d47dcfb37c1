"""Makes the wheel (PEP 517) from the package and the bundled solver.

It only zips files, so it does without setuptools, and `pip install` works offline.
"""

from __future__ import annotations

import base64
import hashlib
import io
import json
import tarfile
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
MANIFEST = json.loads((HERE / "package.json").read_text("utf-8"))
NAME = f"anisogrid-{MANIFEST['version']}"


def _metadata() -> bytes:
    fields = {
        "Metadata-Version": "2.1",
        "Name": "anisogrid",
        "Version": MANIFEST["version"],
        "Summary": MANIFEST["description"],
        "License": MANIFEST["license"],
        "Requires-Python": ">=3.10",
        "Requires-External": f"node ({MANIFEST['engines']['node']})",
        "Description-Content-Type": "text/markdown",
    }
    head = "".join(f"{name}: {value}\n" for name, value in fields.items())
    for need in ("numpy>=1.23", "typing_extensions>=4.1; python_version < '3.11'"):
        head += f"Requires-Dist: {need}\n"
    return f"{head}\n".encode() + (HERE / "README.md").read_bytes()


def _files(folder: str, target: str) -> dict[str, bytes]:
    paths = sorted(path for path in (HERE / folder).iterdir() if path.is_file())
    return {f"{target}/{path.name}": path.read_bytes() for path in paths}


def _solver(target: str) -> dict[str, bytes]:
    if not (HERE / "dist/main.mjs").is_file():
        raise SystemExit("The solver is not built. Run `npm run ready` in the checkout first.")
    # `python -m build` leaves its own output in this folder.
    files = _files("dist", target).items()
    return {name: content for name, content in files if name.endswith((".mjs", ".txt"))}


def _licence() -> bytes:
    own = HERE / "LICENSE"
    return (own if own.exists() else HERE.parents[1] / "LICENSE").read_bytes()


def _changelog(target: str) -> dict[str, bytes]:
    path = HERE / "CHANGELOG.md"
    return {f"{target}CHANGELOG.md": path.read_bytes()} if path.exists() else {}


def _record(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def build_wheel(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    """Writes the wheel, and gives its name."""
    about = f"{NAME}.dist-info"
    files = {
        **_files("anisogrid", "anisogrid"),
        **_solver("anisogrid/_solver"),
        **_changelog("anisogrid/"),
        f"{about}/METADATA": _metadata(),
        f"{about}/LICENSE": _licence(),
        f"{about}/WHEEL": (
            b"Wheel-Version: 1.0\nGenerator: anisogrid\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
        ),
    }
    records = "".join(_record(name, content) for name, content in files.items())
    files[f"{about}/RECORD"] = f"{records}{about}/RECORD,,\n".encode()
    wheel = f"{NAME}-py3-none-any.whl"
    with zipfile.ZipFile(Path(wheel_directory, wheel), "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return wheel


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    """Writes an archive from which the same wheel can be made, and gives its name."""
    own = ("README.md", "package.json", "pyproject.toml", "wheel_backend.py")
    files = {
        **_files("anisogrid", "anisogrid"),
        **_solver("dist"),
        **{name: (HERE / name).read_bytes() for name in own},
        **_changelog(""),
        "LICENSE": _licence(),
        "PKG-INFO": _metadata(),
    }
    with tarfile.open(Path(sdist_directory, f"{NAME}.tar.gz"), "w:gz") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(f"{NAME}/{name}")
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return f"{NAME}.tar.gz"
