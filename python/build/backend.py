"""Builds the wheel: maturin makes the extension module, and this adds the `dagasp` program, which maturin would not."""

import base64
import hashlib
import json
import shlex
import subprocess
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import maturin
from maturin import (  # noqa: F401
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

Settings = Mapping[str, Any] | None


def build_wheel(wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None) -> str:
    name = maturin.build_wheel(wheel_directory, config_settings, metadata_directory)
    add_script(Path(wheel_directory, name), build_program(config_settings))
    return name


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    name = maturin.build_editable(wheel_directory, config_settings, metadata_directory)
    add_script(Path(wheel_directory, name), build_program(config_settings))
    return name


def build_program(settings: Settings) -> Path:
    """It has the profile and the target that maturin was given."""
    words = shlex.split(" ".join(maturin.get_maturin_pep517_args(settings)).replace("=", " "))
    chosen = {"--profile": "release"} | {
        word: value for word, value in zip(words, words[1:], strict=False) if word in ("--profile", "--target")
    }
    command = ["cargo", "rustc", "--locked", "--bin=dagasp", "--message-format=json-render-diagnostics"]
    command += [*(f"{word}={value}" for word, value in chosen.items()), "--", "-Cstrip=symbols"]
    messages = map(json.loads, subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.splitlines())
    return Path(next(message["executable"] for message in messages if message.get("executable")))


def add_script(wheel: Path, program: Path) -> None:
    with zipfile.ZipFile(wheel) as archive:
        members = {info: archive.read(info) for info in archive.infolist()}
    record = next(info for info in members if info.filename.endswith(".dist-info/RECORD"))
    script = zipfile.ZipInfo(record.filename.replace(".dist-info/RECORD", f".data/scripts/{program.name}"))
    script.external_attr, script.compress_type = 0o100755 << 16, zipfile.ZIP_DEFLATED
    members[script] = content = program.read_bytes()
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    members[record] = f"{script.filename},sha256={digest},{len(content)}\n".encode() + members.pop(record)
    with zipfile.ZipFile(wheel, "w") as archive:
        for info, content in members.items():
            archive.writestr(info, content)
