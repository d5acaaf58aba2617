"""Choosing one layer of several, and taking it out of a zip archive."""

import re
import shutil
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from damrisk import limits
from damrisk.errors import InputError
from damrisk.phrases import listing, suggestion

LAYER_SUFFIXES = (".gpkg", ".shp", ".gdb", ".geojson", ".fgb")


class SeveralLayersError(InputError):
    """Carries the names, for `damrisk init` to try each."""

    names: list[str]


def unpacked(path: Path, layer: str | None, key: str, scratch: Path) -> tuple[Path, str | None]:
    """The one dataset wanted from an archive, and the layer still to be picked inside it."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = [m for m in archive.infolist() if m.filename[-1:] not in ("", "/", "\\")]
            dataset, layer = _choose_member(members, path.name, layer, key)
            wanted = [m for m in members if _belongs(_member_path(m), dataset)]
            size = sum(member.file_size for member in wanted)
            mend = "Unpack it yourself."
            limits.refuse_over(size, limits.ZIP_BYTES, "bytes unpacked", place=path.name, mend=mend)
            # Names come from us, so that no member can land outside `scratch`.
            target = scratch / "zip" / re.sub(r"[^\w .-]", "_", dataset.name)
            inside = dataset.suffix.lower() == ".gdb"
            (target if inside else target.parent).mkdir(parents=True)
            for member in wanted:
                name = re.sub(r"[^\w .-]", "_", _member_path(member).name)
                out = (target if inside else target.parent) / name
                with archive.open(member) as packed, out.open("wb") as file:
                    shutil.copyfileobj(packed, file)
    except (zipfile.BadZipFile, RuntimeError, EOFError, ValueError, zlib.error) as error:
        raise InputError(f"{path.name}: it cannot be unpacked ({error}). Zip it again.") from None
    return target, layer


def _member_path(member: zipfile.ZipInfo) -> PurePosixPath:
    return PurePosixPath(member.filename.replace("\\", "/"))


def _belongs(member: PurePosixPath, dataset: PurePosixPath) -> bool:
    return dataset in (member.parent, member.parent / f"{member.stem}{dataset.suffix}")


def _choose_member(
    members: list[zipfile.ZipInfo], name: str, layer: str | None, key: str
) -> tuple[PurePosixPath, str | None]:
    paths = [path for path in map(_member_path, members) if "__MACOSX" not in path.parts]
    paths = [path.parent if path.parent.suffix.lower() == ".gdb" else path for path in paths]
    datasets = sorted({path for path in paths if path.suffix.lower() in LAYER_SUFFIXES})
    if not datasets:
        raise InputError(f"{key}: {name} holds no shapefile or other layer. Check the file.")
    if len(datasets) == 1:
        return datasets[0], layer
    by_name = {path.stem: path for path in datasets}
    if len(by_name) < len(datasets):
        by_name = {str(path): path for path in datasets}
    return by_name[choose_layer(list(by_name), layer, name, key)], None


def choose_layer(names: list[str], wanted: str | None, name: str, key: str) -> str:
    """The layer that the study names, or the only one."""
    if wanted is not None:
        found = [each for each in names if each.casefold() == wanted.casefold()]
        if not found:
            raise InputError(f'{key}: {name} has no layer "{wanted}". {suggestion(wanted, names)}')
        return wanted if wanted in found else found[0]
    if not names:
        raise InputError(f"{key}: {name} holds no layer. Check that this is the right file.")
    if len(names) > 1:
        error = SeveralLayersError(
            f"{key}: {name} has several layers: {listing(names, most=30)}. Say which, with "
            f'layer = "{names[0]}" beside its `path`.'
        )
        error.names = names
        raise error
    return names[0]
